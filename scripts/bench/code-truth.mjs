// What TypeScript's own language service says of a code base. It shares nothing with heed's index.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { installOnce } from '../support/packages.mjs';

const ts = createRequire(import.meta.url)(path.join(installOnce('typescript@5.9.3'), 'typescript'));

export class Truth {
  /** `paths` leads each package's name to its source. */
  constructor(root, files, paths) {
    this.root = root;
    this.files = files;
    const options = {
      target: ts.ScriptTarget.ES2022,
      module: ts.ModuleKind.ESNext,
      moduleResolution: ts.ModuleResolutionKind.Bundler,
      strict: true,
      baseUrl: root,
      paths,
      types: [],
    };
    this.service = ts.createLanguageService({
      ...ts.sys,
      useCaseSensitiveFileNames: () => true,
      getCompilationSettings: () => options,
      getScriptFileNames: () => files.map((file) => path.join(root, file)),
      getScriptVersion: () => '1',
      getScriptSnapshot: (file) =>
        fs.existsSync(file) ? ts.ScriptSnapshot.fromString(ts.sys.readFile(file)) : undefined,
      getCurrentDirectory: () => root,
      getDefaultLibFileName: ts.getDefaultLibFilePath,
    });
    this.program = this.service.getProgram();
    this.checker = this.program.getTypeChecker();
  }

  /** The functions and classes at the top of a file, and the methods of those classes. */
  symbolsIn(file) {
    const holdsFunction = ({ initializer }) => initializer && ts.isFunctionLike(initializer);
    const isMethod = (node) =>
      ts.isMethodDeclaration(node) || (ts.isPropertyDeclaration(node) && holdsFunction(node));
    const named = (node, prefix = '') =>
      node.name && ts.isMemberName(node.name) ? [{ file, name: prefix + node.name.text, node }] : [];
    return this.program.getSourceFile(path.join(this.root, file)).statements.flatMap((node) => {
      if (ts.isFunctionDeclaration(node)) return node.body ? named(node) : [];
      if (ts.isVariableStatement(node))
        return node.declarationList.declarations.filter(holdsFunction).flatMap((one) => named(one));
      if (!ts.isClassDeclaration(node) || !node.name) return [];
      return [
        ...named(node),
        ...node.members.filter(isMethod).flatMap((one) => named(one, `${node.name.text}.`)),
      ];
    });
  }

  /** `file:line` for each of "find all references", less declarations, imports, exports and comments. */
  references({ node }) {
    const found =
      this.service.getReferencesAtPosition(node.getSourceFile().fileName, node.name.getStart()) ?? [];
    const lines = found.flatMap(({ fileName, textSpan }) => {
      const file = path.relative(this.root, fileName);
      const source = this.program.getSourceFile(fileName);
      const token = ts.getTouchingPropertyName(source, textSpan.start);
      const isUse = this.files.includes(file) && isPlainUse(token) && this.canMean(token, node);
      return isUse ? [`${file}:${source.getLineAndCharacterOfPosition(textSpan.start).line + 1}`] : [];
    });
    return new Set(lines);
  }

  /**
   * For a method, the service gives all that a rename would touch, with the methods of sibling classes and of
   * subclasses. Kept are uses of the method itself, and those on an object whose type is one of its class's bases.
   */
  canMean(token, node) {
    if (!ts.isClassElement(node) || !ts.isPropertyAccessExpression(token.parent)) return true;
    const own = this.checker.getSymbolAtLocation(node.name).declarations;
    if (this.checker.getSymbolAtLocation(token)?.declarations?.some((one) => own.includes(one))) return true;
    const object = token.parent.expression;
    if (object.kind === ts.SyntaxKind.SuperKeyword) return false;
    const type = this.checker.getApparentType(this.checker.getTypeAtLocation(object).getNonNullableType());
    const bases = this.basesOf(node.parent);
    return (type.isUnion() ? type.types : [type]).some(({ symbol }) =>
      symbol?.declarations?.some((one) => bases.includes(one)),
    );
  }

  basesOf(declaration) {
    return (declaration.heritageClauses ?? [])
      .flatMap(({ types }) => types.map((one) => this.checker.getTypeAtLocation(one)))
      .flatMap((type) => (type.isIntersection() ? type.types : [type]))
      .flatMap(({ symbol }) => symbol?.declarations ?? [])
      .flatMap((base) => [base, ...this.basesOf(base)]);
  }
}

function isPlainUse(token) {
  const { parent } = token;
  if (!ts.isMemberName(token)) return false;
  if (
    ts.findAncestor(
      token,
      (node) => ts.isImportDeclaration(node) || ts.isExportDeclaration(node) || ts.isJSDoc(node),
    )
  )
    return false;
  if (ts.isExportAssignment(parent)) return false;
  return (
    parent.name !== token ||
    ts.isPropertyAccessExpression(parent) ||
    ts.isShorthandPropertyAssignment(parent) ||
    ts.isBindingElement(parent)
  );
}
