import click
@click.command('analyze')
def command(): pass
