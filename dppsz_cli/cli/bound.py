import click
@click.command('bound')
def command(): pass
