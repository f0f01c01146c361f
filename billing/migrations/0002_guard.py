from django.db import migrations

GUARD = """
CREATE TRIGGER issued_is_final BEFORE UPDATE OR DELETE ON billing_invoice
FOR EACH ROW EXECUTE FUNCTION refuse_change('An issued invoice')
"""


class Migration(migrations.Migration):
    dependencies = [("billing", "0001_tables")]
    operations = [migrations.RunSQL(GUARD, "DROP TRIGGER issued_is_final ON billing_invoice")]
