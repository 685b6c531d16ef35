from rfcoverage.cli.main import run

run()
