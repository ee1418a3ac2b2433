"""One module a page. Each joins through `dashboards.registry`."""
