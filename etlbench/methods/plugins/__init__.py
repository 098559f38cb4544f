"""Methods that are no part of the package: plug-ins."""
