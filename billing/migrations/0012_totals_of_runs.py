from django.db import migrations, models

OF_FINISHED_RUNS = """
UPDATE billing_billrun run SET (invoices, total) = (
    SELECT count(*), coalesce(sum(total), 0) FROM billing_invoice WHERE month = run.month AND replaces_id IS NULL
) WHERE finished_at IS NOT NULL"""


class Migration(migrations.Migration):
    dependencies = [
        ("billing", "0011_withheld_fees"),
    ]

    operations = [
        migrations.AddField(
            model_name="billrun",
            name="invoices",
            field=models.PositiveIntegerField(null=True),
        ),
        migrations.AddField(
            model_name="billrun",
            name="total",
            field=models.DecimalField(decimal_places=2, max_digits=18, null=True),
        ),
        migrations.RunSQL([OF_FINISHED_RUNS], migrations.RunSQL.noop),
    ]
