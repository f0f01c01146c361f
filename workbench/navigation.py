from core.staff import Link, Section

LINKS = [Link.to_list(Section.CATALOGUE, "workbench.PublishingRules", "gavel", 80)]
