from django.db import migrations

import core.fields


class Migration(migrations.Migration):
    dependencies = [("usage", "0007_parcel_retries")]
    operations = [
        # Both columns in one statement, so that the table is rewritten once.
        migrations.RunSQL(
            "ALTER TABLE usage_folio ALTER used TYPE text, ALTER totals TYPE text",
            "ALTER TABLE usage_folio ALTER used TYPE jsonb USING used::jsonb, ALTER totals TYPE jsonb USING totals::jsonb",
            state_operations=[
                migrations.AlterField("folio", name, core.fields.JSONTextField(default=dict))
                for name in ("used", "totals")
            ],
        )
    ]
