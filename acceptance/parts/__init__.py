"""From a part's definition to its limits and to what must be measured."""
