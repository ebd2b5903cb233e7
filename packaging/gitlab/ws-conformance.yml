# Copy this file and the offline tarball into the root of your repository, and add to your .gitlab-ci.yml:
#
#   include:
#     - local: ws-conformance.yml
#
# The job tests the libcurl among the artifacts of the earlier stages.
ws-conformance:
  stage: test
  image: debian:trixie
  variables:
    # Targets and more options of `run`. Both are split at spaces, and only the targets are globs.
    WS_TARGETS: .
    WS_OPTIONS: ""
  before_script:
    # Debian's libcurl brings the libraries that yours is likely to need. It is tested only as the target `system`.
    - apt-get update -qq
    - apt-get install -qq --yes --no-install-recommends nodejs libcurl4t64 libcurl3t64-gnutls
  script:
    - suite=$(mktemp -d)
    - tar -xzf curl-ws-conformance-*.tgz -C "$suite"
    - set -- ${WS_TARGETS:?names no build}
    - set -f
    - node "$suite/package/dist/cli.js" run "$@" --require ws,wss --out ws-conformance $WS_OPTIONS
  artifacts:
    when: always
    paths:
      - ws-conformance/
    reports:
      junit: ws-conformance/junit.xml
