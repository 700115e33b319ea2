"""Prints the least seconds that a batch of ordinary work takes with one project's compiled modules."""

from __future__ import annotations

import importlib
import io
import sys
import timeit
from collections.abc import Callable

RECORDS = [{"id": n, "name": f"name {n}", "scores": [n / 3, n / 7]} for n in range(2000)]


def msgpack_work() -> object:
    msgpack = importlib.import_module("msgpack._cmsgpack")
    return msgpack.unpackb(msgpack.Packer().pack(RECORDS))


def fastavro_work() -> object:
    fields = {"id": "long", "name": "string", "scores": {"type": "array", "items": "double"}}
    schema = {"type": "record", "name": "R", "fields": [{"name": name, "type": kind} for name, kind in fields.items()]}
    file = io.BytesIO()
    importlib.import_module("fastavro._write").writer(file, schema, RECORDS)
    file.seek(0)
    return list(importlib.import_module("fastavro._read").reader(file))


def lxml_work() -> object:
    etree = importlib.import_module("lxml.etree")
    root = etree.Element("all")
    for record in RECORDS:
        etree.SubElement(root, "one", id=str(record["id"])).text = record["name"]
    return [(element.get("id"), element.text) for element in etree.fromstring(etree.tostring(root)).iter("one")]


WORK: dict[str, Callable[[], object]] = {"msgpack": msgpack_work, "fastavro": fastavro_work, "lxml": lxml_work}

print(min(timeit.repeat(WORK[sys.argv[1]], number=1, repeat=30)))
