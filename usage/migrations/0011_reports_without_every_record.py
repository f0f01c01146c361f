import django.db.models.deletion
from django.contrib.postgres.indexes import BrinIndex, OpClass
from django.db import migrations, models

DAYS = """
INSERT INTO usage_importedday (day, file_id)
SELECT DISTINCT (started_at AT TIME ZONE 'Europe/Sarajevo')::date, file_id FROM usage_record
"""
# The first holds all that the roaming report adds up. The second is tiny, since a file's records lie together.
INDEXES = """
CREATE INDEX usage_record_roaming ON usage_record (started_at)
INCLUDE (quantity, surcharged, net, surcharge, place, visited, service, direction)
WHERE lower(place) IN ('region', 'abroad');
CREATE INDEX usage_record_of_file ON usage_record USING brin (file_id int8_minmax_multi_ops) WITH (autosummarize = on);
"""
DAY = models.Func("day", template="(%(expressions)s + 0)", output_field=models.DateField())


class Migration(migrations.Migration):
    dependencies = [("intake", "0003_receipts_of_days"), ("usage", "0010_history_and_ways_back")]

    operations = [
        migrations.CreateModel(
            name="ImportedDay",
            fields=[
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "day", "file_id", blank=True, editable=False, primary_key=True, serialize=False
                    ),
                ),
                ("day", models.DateField()),
                (
                    "file",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="intake.importedfile",
                    ),
                ),
            ],
            options={"default_permissions": ()},
        ),
        migrations.RunSQL([DAYS], migrations.RunSQL.noop),
        migrations.RunSQL([INDEXES], ["DROP INDEX usage_record_roaming, usage_record_of_file"]),
        migrations.AddIndex(
            model_name="dailytotal",
            index=BrinIndex(OpClass(DAY, "date_minmax_multi_ops"), autosummarize=True, name="totals_by_day"),
        ),
    ]
