# Rejected rows and previews hold call records, so product managers get nothing here.
GRANTS = {
    "billing operator": [
        "core.view_importedfile",
        "core.add_importedfile",
        "core.view_rejectedrow",
        "core.change_rejectedrow",
        "core.*_columnmapping",
    ],
}
