"""The ways in for files beside the commands: uploads, the watched folder, column mappings and mended rows."""
