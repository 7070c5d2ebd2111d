from exactalpha.cli import main

main(prog_name="exactalpha")
