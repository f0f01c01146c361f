from django.db import migrations

GUARD = """
CREATE TRIGGER published_is_final BEFORE UPDATE OR DELETE ON catalogue_pricelistversion
FOR EACH ROW WHEN (OLD.published_at IS NOT NULL) EXECUTE FUNCTION refuse_change('A published price list')
"""


class Migration(migrations.Migration):
    dependencies = [("catalogue", "0001_tables"), ("core", "0001_extensions")]
    operations = [migrations.RunSQL(GUARD, "DROP TRIGGER published_is_final ON catalogue_pricelistversion")]
