from obracun.home import Home
from obracun.servers import Postgres

CONTENTS = """
    SELECT (SELECT array_agg(name ORDER BY name) FROM auth_group), (SELECT count(*) FROM django_migrations),
           (SELECT count(*) FROM pg_trigger WHERE NOT tgisinternal), (SELECT count(*) FROM pg_extension),
           (SELECT last_value FROM auth_group_id_seq)
"""


def test_a_backup_restores_whole_or_not_at_all(cli, make_cli, tmp_path):
    backup, cut, notes = tmp_path / "kopija 1.dump", tmp_path / "cut.dump", tmp_path / "notes.txt"
    notes.write_text("keep me")
    with cli.servers():
        cli.sql("INSERT INTO auth_group (name) VALUES ('noćna smjena')")
        before = cli.sql(CONTENTS)
        cli("backup", backup)
        assert "is not a backup" in cli("backup", notes, status=1).stderr
    assert backup.stat().st_mode & 0o077 == 0
    assert notes.read_text() == "keep me"

    other = make_cli()
    with other.servers():
        own = other.sql(CONTENTS)
        assert "--replace" in other("restore", backup, status=1).stderr
        assert "is not a backup" in other("restore", notes, "--replace", status=1).stderr
        cut.write_bytes(backup.read_bytes()[:-2000])
        assert "Nothing was restored" in other("restore", cut, "--replace", status=1).stderr
        assert other.sql(CONTENTS) == own != before

        other("restore", backup, "--replace")
        assert other.sql(CONTENTS) == before

        other.sql("DROP SCHEMA public CASCADE; CREATE SCHEMA public")
        socket_folder = Postgres(Home(other.home)).connection["HOST"]
        cli("restore", backup, DATABASE_URL=f"postgres://obracun@/obracun?host={socket_folder}")
        assert other.sql(CONTENTS) == before
