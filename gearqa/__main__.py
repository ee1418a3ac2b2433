from gearqa.cli import main

main()
