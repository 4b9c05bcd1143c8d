from capp_core.cli import main

main()
