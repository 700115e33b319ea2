// A GitHub Actions workflow that checks, builds and publishes the project.
import { join, posix, relative } from "node:path";
import { DiagnosticError, error } from "../base/diagnostics.ts";
import { toPosix } from "../base/paths.ts";
import { decodeText } from "../base/text.ts";
import { loadProject } from "../config/load.ts";
import { normalizeName } from "../config/requirements.ts";
import { PYPROJECT } from "../config/root.ts";
import { holdingRepository } from "../config/scm/repository.ts";
import { parseToml } from "../config/toml.ts";
import type { Context } from "../model/events.ts";
import { BACKEND_MODULE, carriedBackend } from "../sources/backend.ts";
import { discoverLayout } from "../sources/packages/layout.ts";
import { draftsForEveryPlatform } from "../sources/units/every-platform.ts";
import type { ExportedFile } from "./setuptools.ts";
import { ownPart, stamped } from "./stamp.ts";

interface Workflow {
  readonly name: string;
  /** From the top of the repository, as is `backend`. */
  readonly folder: string;
  readonly backend: string;
  readonly tags: readonly string[];
  readonly compiled: boolean;
}

const CIBUILDWHEEL = "cibuildwheel~=4.4";
const RUNNERS = ["ubuntu-latest", "ubuntu-24.04-arm", "macos-latest", "macos-15-intel", "windows-latest"];

const expression = (text: string) => `\${{ ${text} }}`;
const ON_TAG = "startsWith(github.ref, 'refs/tags/')";

/** A commit's hash cannot be known here, so the owner is told how to pin them. */
const uses = (action: string) => `uses: ${action} # zizmor: ignore[unpinned-uses]`;

/** JSON's strings are YAML's too. */
function quoted(text: string): string {
  if (!text.includes("${{")) return JSON.stringify(text);
  throw new DiagnosticError(error(`GitHub would evaluate ${text}`, undefined, "Rename it without the braces."));
}

const SET_UP = `      - ${uses("actions/checkout@v6")}
        with:
          fetch-depth: 0
          submodules: recursive
          persist-credentials: false
      - ${uses("actions/setup-python@v6")}
        with:
          python-version: "3.13"
      # A release is built from nothing, so that no earlier run can have a hand in it.
      - ${uses("actions/cache@v5")}
        with:
          path: ${expression("runner.temp")}/pyxbuild/results
          key: pyxbuild-${["github.workflow", "github.job", "strategy.job-index", "github.sha"].map(expression).join("-")}
          restore-keys: pyxbuild-${["github.workflow", "github.job", "strategy.job-index"].map(expression).join("-")}-
          lookup-only: ${expression(ON_TAG)}`;

const upload = (name: string, path: string) => `      - ${uses("actions/upload-artifact@v6")}
        with:
          name: dist-${name}
          path: ${path}
          if-no-files-found: error`;

const sdistJob = ({ compiled }: Workflow) => `  sdist:
    name: Check the sdist
    runs-on: ubuntu-latest
    steps:
${SET_UP}
      - name: Build the wheel from the sdist, install it and import it
        run: python "$BACKEND" check -C "$PROJECT" --out-dir dist
        env:
          PYXBUILD_CACHE_DIR: ${expression("runner.temp")}/pyxbuild
${upload("source", compiled ? "dist/*.tar.gz" : "dist/*")}
`;

const WHEELS_JOB = `  wheels:
    name: Wheels on ${expression("matrix.os")}
    runs-on: ${expression("matrix.os")}
    strategy:
      fail-fast: false
      matrix:
        os: [${RUNNERS.join(", ")}]
    steps:
${SET_UP}
      - run: python -m pip install "${CIBUILDWHEEL}"
      - name: Build the wheels, as [tool.cibuildwheel] says
        run: python -m cibuildwheel --output-dir wheelhouse "./$PROJECT"
        shell: bash
        env:
          # Linux wheels are built in a container, which sees the runner's files below /host.
          PYXBUILD_CACHE_DIR: ${expression("runner.os == 'Linux' && '/host' || ''")}${expression("runner.temp")}/pyxbuild
          CIBW_ENVIRONMENT_PASS_LINUX: PYXBUILD_CACHE_DIR
          CIBW_INHERIT: "environment-pass-linux: append"
${upload(expression("matrix.os"), "wheelhouse/*.whl")}
`;

const publishJob = ({ compiled }: Workflow) => `  publish:
    name: Publish
    if: github.event_name == 'push' && ${ON_TAG}
    needs: [sdist${compiled ? ", wheels" : ""}]
    runs-on: ubuntu-latest
    environment: pypi
    permissions:
      id-token: write # for trusted publishing
    steps:
      - ${uses("actions/download-artifact@v7")}
        with:
          pattern: dist-*
          merge-multiple: true
          path: dist
      - ${uses("pypa/gh-action-pypi-publish@release/v1")}
`;

function workflowText(workflow: Workflow): string {
  const { name, folder, backend, tags, compiled } = workflow;
  return `# Once: on PyPI, add a trusted publisher that names this file and the environment "pypi".
# The actions are named by tag. To pin them to commits, run \`pinact run\`, and let Dependabot keep them fresh.
name: ${quoted(`Release ${name}`)}

on:
  push:
    branches: [main, master]
    tags: [${tags.map(quoted).join(", ")}]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${expression("github.workflow")}-${expression("github.ref")}
  cancel-in-progress: ${expression("github.event_name == 'pull_request'")}

env:
  PROJECT: ${quoted(folder)}
  BACKEND: ${quoted(backend)}

jobs:
${[sdistJob(workflow), ...(compiled ? [WHEELS_JOB] : []), publishJob(workflow)].join("\n")}`;
}

/** In a repository of several projects, another's tag must not publish this one. */
function releaseTags(text: string, name: string, atTop: boolean): string[] {
  type Scm = {
    tag?: { prefix?: string };
    git_describe_command?: unknown;
    scm?: { git?: { describe_command?: unknown } };
  };
  const scm = (parseToml(text, () => {}).data.tool as { setuptools_scm?: Scm } | undefined)?.setuptools_scm;
  const command = [scm?.scm?.git?.describe_command ?? scm?.git_describe_command ?? []].flat().join(" ");
  const prefix = scm?.tag?.prefix || /--match[ =]['"]?([\w./@-]+)/.exec(command)?.[1];
  if (prefix) return [`${prefix.replace(/[*?+[\]!\\]/g, "\\$&")}*`];
  return atTop ? ["v[0-9]*", "[0-9]*", `${name}-v?[0-9]*`] : [`${name}-v?[0-9]*`];
}

export async function exportWorkflow(context: Context): Promise<ExportedFile[]> {
  const { observer } = context;
  const project = await loadProject(context);
  const carried = carriedBackend(project, observer);
  if (!carried) {
    const message = "the workflow builds with the backend that the project carries, and it carries none";
    throw new DiagnosticError(error(message, project.backend.at, "Run `pyxbuild vendor` first."));
  }
  const read = (path: string) => decodeText(observer.read(path) ?? Buffer.alloc(0), path);
  const top = holdingRepository(project.root) ?? project.root;
  const folder = toPosix(relative(top, project.root)) || ".";
  const name = normalizeName(project.metadata.name);
  const text = workflowText({
    name,
    folder,
    backend: posix.join(".", folder, carried, `${BACKEND_MODULE}.py`),
    tags: releaseTags(read(PYPROJECT), name, folder === "."),
    compiled:
      project.cffi.length > 0 ||
      draftsForEveryPlatform(project, discoverLayout(project, context), observer).drafts.length > 0,
  });
  const file = join(top, ".github/workflows", folder === "." ? "release.yml" : `release-${name}.yml`);
  const path = toPosix(relative(project.root, file));
  return [{ path, text: stamped(text, "ci"), changesOwnWork: ownPart(read(path)) !== "" }];
}
