import click
@click.command('trace')
def command(): pass
