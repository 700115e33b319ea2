"""Calls each of asyncpg's three extensions with no database."""

import asyncio
import struct
import uuid

import asyncpg
from asyncpg.pgproto import pgproto
from asyncpg.protocol import protocol


def test_uuid():
    text = "12345678-1234-5678-1234-567812345678"
    assert pgproto.UUID(text) == uuid.UUID(text)
    assert str(pgproto.UUID(uuid.UUID(text).bytes)) == text


def test_record():
    record = protocol._create_record({"a": 0, "b": 1}, (1, "two"))
    assert isinstance(record, asyncpg.Record)
    assert (record["a"], record[1], dict(record)) == (1, "two", {"a": 1, "b": "two"})


def message(kind, body):
    return kind + struct.pack("!i", len(body) + 4) + body


async def answer_one_query(reader, writer):
    async def read_body():
        return await reader.readexactly(struct.unpack("!i", await reader.readexactly(4))[0] - 4)

    ready = message(b"Z", b"I")
    await read_body()
    writer.write(message(b"R", bytes(4)) + message(b"S", b"server_version\x0016.1\x00") + ready)
    await reader.readexactly(1)
    writer.write(message(b"C", (await read_body()).upper()) + ready)
    await reader.read()
    writer.close()


def test_protocol_against_a_mock_server():
    async def converse():
        async with await asyncio.start_server(answer_one_query, "127.0.0.1", 0) as server:
            port = server.sockets[0].getsockname()[1]
            connection = await asyncpg.connect(host="127.0.0.1", port=port, user="u", password="p", ssl=False)
            try:
                return connection.get_server_version().major, await connection.execute("select 1")
            finally:
                connection.terminate()

    assert asyncio.run(converse()) == (16, "SELECT 1")
