from ccormine.cli.main import run

run()
