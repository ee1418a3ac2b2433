"""Pages and forms as a browser asks for them, but without one."""

from urllib.parse import urlsplit

CALLBACK = "/_dash-update-component"
_SHOWN = ("children", "label", "placeholder", "title", "headerName", "options", "columnDefs")


def texts(node):
    """All that a person could read in an answer."""
    if isinstance(node, str):
        yield node
    elif isinstance(node, list):
        for each in node:
            yield from texts(each)
    elif isinstance(node, dict):
        own = node.get("props", node)
        yield from texts([own.get(name) for name in _SHOWN])
        for row in own.get("rowData", ()):
            yield from texts([cell for name, cell in row.items() if "_" not in name])


def drawn(client, address, **headers):
    place = urlsplit(address)
    inputs = [
        ("url", "pathname", place.path),
        ("url", "search", place.query),
        ("done", "data", None),
    ]
    body = {
        "output": "..header.children...page.children..",
        "outputs": [{"id": name, "property": "children"} for name in ("header", "page")],
        "inputs": [dict(zip(("id", "property", "value"), each, strict=True)) for each in inputs],
    }
    answer = client.post(CALLBACK, json=body, headers=headers)
    assert answer.status_code == 200, address
    return " ".join(texts(answer.json["response"]["page"]))


def sent(client, form, values, search="", **headers):
    """What the form shows, or else the message that its page is drawn again under."""
    fields = [
        {"id": {"form": form, "field": name}, "property": "value", "value": value}
        for name, value in values.items()
    ]
    body = {
        "output": f"{form}-answer.children",
        "outputs": {"id": f"{form}-answer", "property": "children"},
        "inputs": [{"id": f"{form}-send", "property": "n_clicks", "value": 1}],
        "state": [fields, {"id": "url", "property": "search", "value": search}],
    }
    answer = client.post(CALLBACK, json=body, headers=headers)
    assert answer.status_code == 200, answer.text
    done = answer.json.get("sideUpdate", {}).get("done")
    return done["data"]["message"] if done else " ".join(texts([*answer.json["response"].values()]))
