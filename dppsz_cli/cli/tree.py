import click
@click.command('tree')
def command(): pass
