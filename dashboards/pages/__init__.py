"""One folder a topic. Each page joins through `dashboards.toolkit.registry`."""
