name: Set up
description: Installs Node, micromamba and the suite's packages
inputs:
  node-version:
    description: The Node to install
    default: "24"
runs:
  using: composite
  steps:
    - uses: actions/setup-node@v6
      with:
        node-version: ${{ inputs.node-version }}
        cache: npm
    - uses: mamba-org/setup-micromamba@v3
      with:
        init-shell: none
    - shell: bash
      run: npm ci --ignore-scripts
