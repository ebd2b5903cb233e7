name: curl-ws-conformance
description: Tests the WebSocket API of a libcurl build, and fails if it breaks a promise of its documentation
inputs:
  targets:
    description: What to test, one target a line. A path may be a glob. The default is the one libcurl in the workspace.
    default: .
  require:
    description: The protocols that every library must support
    default: ws,wss
  options:
    description: More options of `run`, such as `--baseline old/results.json`. Quotes group words, and nothing is expanded.
    default: ""
  out:
    description: The folder for the reports
    default: ws-conformance
  artifact:
    description: The name under which the reports are uploaded. Empty uploads nothing.
    default: ws-conformance-${{ github.job }}-${{ strategy.job-index }}
  node-version:
    description: The Node to install, which later steps get too. Empty keeps the job's own.
    default: "24"
  micromamba:
    description: Whether to install micromamba, which a target such as 8.14.1 needs
    default: "false"
outputs:
  status:
    description: The exit status of `run`
    value: ${{ steps.run.outputs.status }}
runs:
  using: composite
  steps:
    - if: ${{ inputs.node-version != '' }}
      uses: actions/setup-node@v6
      with:
        node-version: ${{ inputs.node-version }}
        package-manager-cache: false
    - if: ${{ inputs.micromamba == 'true' }}
      uses: mamba-org/setup-micromamba@v3
      with:
        init-shell: none
    - id: run
      shell: bash
      run: bash "$GITHUB_ACTION_PATH/packaging/github/run.sh"
      env:
        WS_TARGETS: ${{ inputs.targets }}
        WS_REQUIRE: ${{ inputs.require }}
        WS_OPTIONS: ${{ inputs.options }}
        WS_OUT: ${{ inputs.out }}
    - if: ${{ !cancelled() && inputs.artifact != '' && steps.run.outputs.written == 'true' }}
      uses: actions/upload-artifact@v7
      with:
        name: ${{ inputs.artifact }}
        path: ${{ inputs.out }}
