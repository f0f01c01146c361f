from django.db import migrations

# Unlike unaccent(), this is immutable, and so can be indexed.
SEARCH = r"""
CREATE FUNCTION care_fold(text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN replace(lower(translate(regexp_replace(normalize($1, NFKD), '[\u0300-\u036f]', '', 'g'), 'đĐÐ', 'ddd')), 'dj', 'd');
CREATE INDEX account_name_search ON subscribers_account USING gin (care_fold(name) gin_trgm_ops);
"""


class Migration(migrations.Migration):
    dependencies = [("care", "0001_tables")]
    operations = [migrations.RunSQL([SEARCH], ["DROP FUNCTION care_fold CASCADE"])]
