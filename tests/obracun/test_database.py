from django.db import connection


def ask(query):
    with connection.cursor() as cursor:
        cursor.execute(query)
        return cursor.fetchone()[0]


def test_search_ignores_the_case_of_bosnian_letters(db):
    assert ask("SELECT upper('čćžšđ')") == "ČĆŽŠĐ"
    assert ask("SELECT 'HODŽIĆ ĐURĐA' ILIKE 'hodžić đurđa'")


def test_trigrams_treat_bosnian_letters_as_letters(db):
    connection.cursor().execute("CREATE EXTENSION IF NOT EXISTS pg_trgm")
    assert ask("SELECT similarity('ČĆŽ', 'čćž')") == 1
