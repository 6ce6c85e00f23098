"""ccormine warm-up"""

import click

from ccormine.cli import shared_options as shared
from ccormine.cli.help import Command
from ccormine.cli.status import Status


@click.command("warm-up", cls=Command)
@shared.option("quiet")
def warm_up(quiet: bool) -> None:
    """Compile now, so that no later command has to.

    Run it once as the owner of the installation, such as when a container's image is built. Other
    users then load the compiled code, even with a read-only home.

    \b
    Examples:
      ccormine warm-up
      NUMBA_CACHE_DIR=/opt/kernels ccormine warm-up
    """
    from ccormine.pipeline.warm_up import run_warm_up

    with Status(quiet) as status:
        status.conclude([f"The compiled code is in {run_warm_up(status)}."])
