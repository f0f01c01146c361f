from django.db import migrations

# Fixed-width columns come first, so that a row needs no padding.
RECORDS = """
CREATE TABLE usage_record (
    started_at timestamptz NOT NULL,
    line_id bigint,
    folio_id bigint,
    file_id bigint NOT NULL,
    version_id bigint,
    quantity bigint NOT NULL,
    billed bigint NOT NULL,
    covered bigint NOT NULL,
    blocked bigint NOT NULL,
    surcharged bigint NOT NULL,
    net bigint NOT NULL,
    surcharge bigint NOT NULL,
    source text COLLATE "C" NOT NULL,
    record_id text COLLATE "C" NOT NULL,
    msisdn text COLLATE "C" NOT NULL,
    service text NOT NULL,
    direction text NOT NULL,
    other_party text NOT NULL,
    visited text NOT NULL,
    charging_id text NOT NULL,
    app text NOT NULL,
    place text NOT NULL,
    tariff text NOT NULL,
    rule text NOT NULL,
    draws text NOT NULL,
    marks text NOT NULL
) PARTITION BY RANGE (started_at);
CREATE INDEX usage_record_of_line ON usage_record (line_id, started_at);
CREATE INDEX usage_record_held ON usage_record (msisdn, started_at) WHERE folio_id IS NULL;
"""

GUARDS = """
CREATE FUNCTION guard_settled_record() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF current_setting('obracun.erasure', true) IS DISTINCT FROM 'on' AND EXISTS (
        SELECT FROM usage_folio WHERE id = OLD.folio_id AND (billed_month IS NOT NULL OR from_balance)
    ) THEN
        RAISE EXCEPTION 'A billed record does not change' USING ERRCODE = 'integrity_constraint_violation';
    END IF;
    RETURN coalesce(NEW, OLD);
END $$;
CREATE TRIGGER settled_is_final BEFORE UPDATE OR DELETE ON usage_record
FOR EACH ROW EXECUTE FUNCTION guard_settled_record();
CREATE TRIGGER billed_is_final BEFORE UPDATE OR DELETE ON usage_folio
FOR EACH ROW WHEN (OLD.billed_month IS NOT NULL) EXECUTE FUNCTION refuse_change('A billed folio');
"""


class Migration(migrations.Migration):
    dependencies = [("usage", "0001_tables")]
    operations = [
        migrations.RunSQL([RECORDS], ["DROP TABLE usage_record"]),
        migrations.RunSQL(
            [GUARDS], ["DROP FUNCTION guard_settled_record CASCADE; DROP TRIGGER billed_is_final ON usage_folio"]
        ),
        # Every import updates these rows: room in the page spares the indexes.
        migrations.RunSQL(
            "ALTER TABLE usage_folio SET (fillfactor = 45)", "ALTER TABLE usage_folio RESET (fillfactor)"
        ),
    ]
