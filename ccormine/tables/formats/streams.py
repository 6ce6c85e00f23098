"""Unpack all of a compressed file, which may be several streams one after another."""

import importlib
import io
import sys
from collections.abc import Callable
from typing import IO, Any

ZSTD = "compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd"
WIDEST_WINDOW = 31  # as a power of two, which `zstd --long` may use
PIECE = 1 << 16


def open_packed(packing: str, packed: IO[bytes]) -> IO[bytes]:
    if packing == "gzip":
        return importlib.import_module("gzip").open(packed)
    if packing == "zstd":
        zstd = importlib.import_module(ZSTD)
        return zstd.open(
            packed, options={zstd.DecompressionParameter.window_log_max: WIDEST_WINDOW}
        )
    module, name = ("lzma", "LZMADecompressor") if packing == "xz" else ("bz2", "BZ2Decompressor")
    return io.BufferedReader(Streams(packed, getattr(importlib.import_module(module), name)))


class Streams(io.RawIOBase):
    """Python's own readers stop in silence at padding, and at a later stream that is damaged."""

    def __init__(self, packed: IO[bytes], new_stream: Callable[[], Any]) -> None:
        self.packed, self.new_stream, self.stream = packed, new_stream, new_stream()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        out = b""
        while not out:
            piece = b""
            if self.stream.eof:
                piece = self.stream.unused_data.lstrip(b"\0")
                while not piece and (more := self.packed.read(PIECE)):
                    piece = more.lstrip(b"\0")
                if not piece:
                    return 0
                self.stream = self.new_stream()
            elif self.stream.needs_input and not (piece := self.packed.read(PIECE)):
                raise EOFError("it ends within a stream")
            out = self.stream.decompress(piece, len(buffer))
        buffer[: len(out)] = out
        return len(out)
