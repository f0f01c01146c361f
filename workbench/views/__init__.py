"""The workbench's pages. Those about one version are tabs of the catalogue's page for it."""
