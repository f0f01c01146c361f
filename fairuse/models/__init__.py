from fairuse.models.cases import Case, Step
from fairuse.models.spend import LineLimits, SpendMonth, SpendSettings

__all__ = ["Case", "LineLimits", "SpendMonth", "SpendSettings", "Step"]
