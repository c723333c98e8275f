# Builds the program for each platform when a version is tagged, and attaches it to a draft release.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          # The oldest image, so that the program runs on older systems too.
          - { os: ubuntu-22.04, name: linux-x86_64, program: geomf }
          - { os: windows-latest, name: windows-x86_64, program: geomf.exe }
          - { os: macos-latest, name: macos-arm64, program: geomf }
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - run: rustup update stable && rustup default stable
      # So that it needs no Visual C++ runtime.
      - if: runner.os == 'Windows'
        run: echo "RUSTFLAGS=-C target-feature=+crt-static" >> "$GITHUB_ENV"
      - run: cargo test --locked --no-default-features
      - run: cargo build --locked --release
      - name: Pack
        run: |
          folder=geomf-${{ matrix.name }}
          mkdir -p dist "$folder"
          cp -r target/release/${{ matrix.program }} README.md LICENSE-* docs assets geometry "$folder"
          if [ "$RUNNER_OS" = Windows ]; then 7z a "dist/$folder.zip" "$folder"; else tar czf "dist/$folder.tar.gz" "$folder"; fi
          if [ "$RUNNER_OS" = Linux ]; then (cd dist && ../scripts/deb ../target/release/geomf); fi
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.name }}
          path: dist

  publish:
    if: startsWith(github.ref, 'refs/tags/')
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: dist
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" dist/* --draft --repo "$GITHUB_REPOSITORY"
        env:
          GH_TOKEN: ${{ github.token }}
