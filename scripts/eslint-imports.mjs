// ESLint rules for the shape of the import graph. Type-only and dynamic imports count like any other.

import { existsSync, readFileSync, statSync } from "node:fs";
import { dirname, join, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import ts from "typescript";

const root = fileURLToPath(new URL("..", import.meta.url));
const fromRoot = (file) => relative(root, file).replaceAll(sep, "/");

/** The source file that a relative specifier means: bindings write ".js", AssemblyScript nothing. */
function sourceFile(specifier, importer) {
  const stem = resolve(dirname(importer), specifier.replace(/\.[jt]s$/, ""));
  const index = join(stem, "index.ts");
  return !existsSync(`${stem}.ts`) && existsSync(index) ? index : `${stem}.ts`;
}

function specifierOf(node) {
  if (ts.isImportDeclaration(node) || ts.isExportDeclaration(node)) return node.moduleSpecifier;
  if (ts.isImportTypeNode(node)) return node.argument.literal;
  if (ts.isCallExpression(node) && node.expression.kind === ts.SyntaxKind.ImportKeyword) {
    return node.arguments[0];
  }
}

/** The relative imports of a text, each as the file that it means and the range of its specifier. */
function importsIn(text, importer) {
  const source = ts.createSourceFile(importer, text, ts.ScriptTarget.Latest);
  const imports = [];
  function visit(node) {
    const specifier = specifierOf(node);
    if (specifier && ts.isStringLiteralLike(specifier) && specifier.text.startsWith(".")) {
      const range = [specifier.getStart(source), specifier.end];
      imports.push({ file: sourceFile(specifier.text, importer), range });
    }
    ts.forEachChild(node, visit);
  }
  visit(source);
  return imports;
}

// An editor keeps this module loaded while files change, so an entry holds only for one mtime.
const cache = new Map();

function savedImports(file) {
  const modified = statSync(file, { throwIfNoEntry: false })?.mtimeMs;
  if (modified === undefined) return [];
  if (cache.get(file)?.modified !== modified) {
    cache.set(file, { modified, imports: importsIn(readFileSync(file, "utf8"), file) });
  }
  return cache.get(file).imports;
}

/** The shortest chain of imports from `start` to `goal`, both included, if there is one. */
function chainBetween(start, goal) {
  const chains = new Map([[start, [start]]]);
  for (const [file, chain] of chains) {
    if (file === goal) return chain;
    for (const { file: next } of savedImports(file)) {
      if (!chains.has(next)) chains.set(next, [...chain, next]);
    }
  }
}

/** A rule that reports each import for which `fault(importer, imported, options)` gives a message. */
const importRule = (schema, fault) => ({
  meta: { type: "problem", schema },
  create: (context) => ({
    Program() {
      const { physicalFilename: importer, sourceCode, options } = context;
      for (const { file, range } of importsIn(sourceCode.text, importer)) {
        const message = fault(importer, file, options);
        const [start, end] = range.map((index) => sourceCode.getLocFromIndex(index));
        if (message) context.report({ loc: { start, end }, message });
      }
    },
  }),
});

const noCircle = importRule([], (importer, imported) => {
  const chain = chainBetween(imported, importer);
  return chain && `Import circle: ${[importer, ...chain].map(fromRoot).join(" → ")}.`;
});

/**
 * Each option orders the folders of one `base`, and a folder may import those before it. What
 * `layers` does not name in the base, such as its index, comes last. Other imports are free.
 */
const orderSchema = {
  type: "object",
  properties: { base: { type: "string" }, layers: { type: "array", items: { type: "string" } } },
  required: ["base", "layers"],
  additionalProperties: false,
};

const oneWay = importRule({ type: "array", items: orderSchema }, (importer, imported, orders) => {
  const paths = [importer, imported].map(fromRoot);
  for (const { base, layers } of orders) {
    if (!paths.every((path) => path.startsWith(`${base}/`))) continue;
    const [from, to] = paths.map((path) => {
      const rank = layers.findIndex((layer) => path.startsWith(`${base}/${layer}/`));
      return rank < 0 ? layers.length : rank;
    });
    if (to > from) {
      return `${base}/${layers[from]} may not import ${paths[1]}. Imports point one way: ${layers.join(" ← ")}.`;
    }
  }
});

export default { rules: { "no-circle": noCircle, "one-way": oneWay } };
