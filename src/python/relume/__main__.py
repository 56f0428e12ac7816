"""`python -m relume` is the `relume` command."""

from ._command import main

raise SystemExit(main())
