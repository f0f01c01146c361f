from django.db import migrations

GUARD = """
CREATE TRIGGER entry_is_final BEFORE UPDATE OF line_id, at, balance, kind, amount OR DELETE ON subscribers_balanceentry
FOR EACH ROW EXECUTE FUNCTION refuse_change('A balance entry')
"""


class Migration(migrations.Migration):
    dependencies = [("subscribers", "0001_tables")]
    operations = [migrations.RunSQL(GUARD, "DROP TRIGGER entry_is_final ON subscribers_balanceentry")]
