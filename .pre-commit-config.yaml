repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: ruff check --fix --force-exclude
        language: python
        # Unpinned, as in pyproject.toml, to agree with `python dev.py lint`.
        additional_dependencies: &ruff ["ruff>=0.6"]
        types_or: [python, pyi]
        require_serial: true
      - id: ruff-format
        name: ruff format
        entry: ruff format --force-exclude
        language: python
        additional_dependencies: *ruff
        types_or: [python, pyi]
        require_serial: true
