from exactalpha.cli.commands import main

main(prog_name="exactalpha")
