from django.db import migrations

GUARDS = """
CREATE TRIGGER issued_is_final BEFORE UPDATE OR DELETE ON billing_creditnote
FOR EACH ROW WHEN (OLD.status = 'issued') EXECUTE FUNCTION refuse_change('An issued credit note');
CREATE TRIGGER entered_is_final BEFORE UPDATE OF payment_id, paid_date, amount OR DELETE ON billing_payment
FOR EACH ROW EXECUTE FUNCTION refuse_change('A payment');
"""
UNDO = "DROP TRIGGER issued_is_final ON billing_creditnote; DROP TRIGGER entered_is_final ON billing_payment"


class Migration(migrations.Migration):
    dependencies = [("billing", "0003_payments_and_credit_notes")]
    operations = [migrations.RunSQL([GUARDS], [UNDO])]
