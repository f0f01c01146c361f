import django.db.models.deletion
from django.db import migrations, models

ACCOUNTS = """
    INSERT INTO billing_accountsum AS so_far (account_id, amount)
    SELECT account_id, sum(amount) FROM {lines} WHERE role = 'receivables' GROUP BY 1 ORDER BY 1"""
ADDING = "ON CONFLICT (account_id) DO UPDATE SET amount = so_far.amount + excluded.amount"
TRIGGER = f"""
CREATE OR REPLACE FUNCTION sum_lines() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO billing_monthsum (month, kind, role, debit, credit)
    SELECT date_trunc('month', date::timestamp), (SELECT kind FROM billing_journalentry WHERE id = entry_id), role,
        sum(greatest(amount, 0)), sum(greatest(-amount, 0))
    FROM written GROUP BY 1, 2, 3;
    {ACCOUNTS.format(lines="written")} {{adding}};
    RETURN NULL;
END $$"""
FILL = ACCOUNTS.format(lines="billing_journalline")
# No line may be written between the adding up and the new trigger.
LOCK = "LOCK billing_journalline IN SHARE MODE"


class Migration(migrations.Migration):
    dependencies = [("billing", "0013_indexes_for_a_long_history")]

    operations = [
        migrations.RunSQL([LOCK], [FILL, TRIGGER.format(adding="")]),
        migrations.DeleteModel("AccountSum"),
        migrations.CreateModel(
            name="AccountSum",
            fields=[
                (
                    "account",
                    models.OneToOneField(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="subscribers.account",
                    ),
                ),
                ("amount", models.DecimalField(decimal_places=2, max_digits=18)),
            ],
            options={"default_permissions": ()},
        ),
        migrations.RunSQL([FILL, TRIGGER.format(adding=ADDING)], [LOCK]),
    ]
