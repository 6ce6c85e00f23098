"""Run chunks on Dask's workers. They need no shared disk: the data goes to each of them once."""

from ccormine.errors import CcormineError
from ccormine.messages.phrases import install_line
from ccormine.messages.spelling import option

try:
    import distributed  # noqa: F401
except ImportError:
    raise CcormineError(f"{option('scheduler')} needs Dask. {install_line('cluster')}") from None
