# The `tests` of the libcurl output in a recipe.yaml. The suite is the offline tarball beside the recipe.
tests:
  - if: linux and x86_64
    then:
      requirements:
        run:
          - nodejs >=20.15
      files:
        recipe:
          - curl-ws-conformance-*.tgz
      script:
        - tar -xzf curl-ws-conformance-*.tgz
        - node package/dist/cli.js run "$PREFIX" --require ws,wss --out report
