// Describes a user's module: the core's description, plus every type that the bindings convert.

import type * as AS from "assemblyscript";
import { constantOf, enumMembers } from "./constants.js";
import {
  describeArray,
  describeSegments,
  isArray,
  LIBRARY,
  libraryName,
} from "./describe-library.js";
import type { Compiler } from "./compiler.js";
import { Describer, docOf } from "./describe.js";
import {
  type BoundModule,
  innermost,
  isManaged,
  type StructDescription,
  SUPPORT,
  SUPPORT_FILE,
  type TypeDescription,
} from "./description.js";
import { DescriptionError } from "./errors.js";
import { uniqueNames } from "./names.js";
import { primitive } from "./primitives.js";

/** The generated module's own exports. */
const RESERVED_EXPORTS = ["instantiate", "memory"];
const SEGMENT_INTERNALS = /^(format|order|lengths|offsets)$/;
const RESERVED_FIELDS = /^(dispose|constructor|__proto__|\$.*)$/;

/** Throws, naming the export, if a type cannot be bound. `exported` is left for the caller. */
export function describeBound(as: Compiler, program: AS.Program): BoundModule {
  return new BoundDescriber(as, program).describe();
}

class BoundDescriber extends Describer {
  private readonly arrays: BoundModule["arrays"] = [];
  private readonly globals: BoundModule["globals"] = [];
  /** Structs whose invariants only the module's own code can establish. */
  private readonly opaque = new Set<string>();
  private readonly exportedClasses: string[] = [];
  private readonly unique = uniqueNames([...RESERVED_EXPORTS, ...this.exports().keys()]);
  private current!: { what: string; element: AS.DeclaredElement };

  override describe(): BoundModule {
    const module = { ...super.describe(), arrays: this.arrays, globals: this.globals };
    for (const struct of module.structs) this.linkBase(struct);
    const incoming = [
      ...module.functions.flatMap(({ parameters }) => parameters.map(({ type }) => type)),
      ...module.imports.map(({ returns }) => returns),
      ...module.globals.filter(({ mutable }) => mutable).map(({ type }) => type),
    ];
    for (const type of incoming) this.makeCreatable(innermost(type).name);
    for (const name of this.exportedClasses) this.makeCreatable(name);
    return { ...module, faults: this.describeFaults(), exported: [] };
  }

  private refuse(reason: string): never {
    const { what, element } = this.current;
    throw new DescriptionError(`cannot bind ${what}: ${reason}`, element.identifierNode.range);
  }

  protected override visitImport(module: string, name: string, element: AS.Element): void {
    this.current = { what: `import "${name}"`, element: element as AS.DeclaredElement };
    if (!(element instanceof this.as.Function)) this.refuse("only functions can be imported");
    super.visitImport(module, name, element);
  }

  protected override visitExport(name: string, element: AS.DeclaredElement): void {
    const { as } = this;
    this.current = { what: `export "${name}"`, element };
    const isSupport = element.identifierNode.range.source.normalizedPath === SUPPORT_FILE;
    const isTaken = name.startsWith(SUPPORT) && !isSupport;
    // A module that exports `then` would be taken for a promise by `import()`.
    if (RESERVED_EXPORTS.includes(name) || name === "then" || isTaken)
      this.refuse("the name is reserved");
    if (element instanceof as.Namespace) this.refuse("export a namespace's members one by one");
    if (element instanceof as.FunctionPrototype && element.is(as.CommonFlags.Generic)) {
      this.refuse("it is generic; export a function that calls it with fixed types");
    }
    super.visitExport(name, element);
    if (element instanceof as.Global) {
      const type = this.describeType(element.type, element.typeNode, element);
      const mutable = !element.is(as.CommonFlags.Const);
      this.globals.push({ name, doc: docOf(element), type, mutable });
    } else if (element instanceof as.ClassPrototype && !element.is(as.CommonFlags.Generic)) {
      const instance = this.program.resolver.resolveClass(element, null);
      if (!instance?.hasDecorator(as.DecoratorFlags.Unmanaged) || !instance.nextMemoryOffset)
        return;
      this.exportedClasses.push(this.addStruct(instance, name));
    }
  }

  protected override assignName(element: AS.Element, wanted: string): string {
    const own = element instanceof this.as.Class ? element.prototype : element;
    const isGeneric = own.is(this.as.CommonFlags.Generic);
    const exportedAs = isGeneric
      ? undefined
      : [...this.exports()].find(([, other]) => other === own)?.[0];
    const exportedAlias = this.exports().get(wanted) instanceof this.as.TypeDefinition;
    const isFree = exportedAlias && ![...this.names.values()].includes(wanted);
    return super.assignName(element, exportedAs ?? (isFree ? wanted : this.unique(wanted)));
  }

  protected override describeType(
    type: AS.Type,
    node: AS.TypeNode | null,
    scope: AS.Element,
  ): TypeDescription {
    const instance = type.getClass();
    const described = instance
      ? this.describeClass(instance, node, scope)
      : super.describeType(type, node, scope);
    if (described.kind === "unsupported" || described.name === "v128") {
      const hint = instance && !isArray(instance) ? "; a class crosses if it is @unmanaged" : "";
      this.refuse(
        `${type.toString().replace(/[^\s<>,(]*\//g, "")} cannot cross to the host${hint}`,
      );
    }
    return type.isNullableReference ? { ...described, nullable: true } : described;
  }

  private describeClass(
    instance: AS.Class,
    node: AS.TypeNode | null,
    scope: AS.Element,
  ): TypeDescription {
    const { as, program } = this;
    const written = node instanceof as.NamedTypeNode ? node : undefined;
    const alias =
      written && !written.hasTypeArguments && scope.lookup(written.name.identifier.text, true);
    const aliasName = alias instanceof as.TypeDefinition ? alias.name : undefined;
    if (isArray(instance)) return this.addArray(instance, aliasName);
    if (instance.hasDecorator(as.DecoratorFlags.Unmanaged)) {
      return {
        kind: "struct",
        name: this.addStruct(instance, aliasName ?? instance.prototype.name),
      };
    }
    const { internalName: name, id, prototype } = instance;
    if (instance === program.stringInstance) return { kind: "string", name, id };
    if (instance === program.arrayBufferInstance) return { kind: "buffer", name, id };
    if (name.startsWith("~lib/typedarray/")) {
      return { kind: "typed", name, id, element: instance.getArrayValueType().toString() };
    }
    if (prototype !== program.arrayPrototype && prototype !== program.staticArrayPrototype) {
      return { kind: "unsupported", name };
    }
    const element = this.describeType(
      instance.typeArguments![0],
      written?.typeArguments?.[0] ?? null,
      scope,
    );
    return { kind: "list", name, id, element };
  }

  private addArray(instance: AS.Class, alias: string | undefined): TypeDescription {
    if (!this.names.has(instance)) {
      const array = describeArray(this.as, instance);
      if (!array) return { kind: "unsupported", name: instance.name };
      this.arrays.push({ ...array, name: this.assignName(instance, alias ?? array.name) });
    }
    return { kind: "array", name: this.names.get(instance)! };
  }

  protected override addStruct(instance: AS.Class, wanted: string): string {
    if (this.names.has(instance)) return this.names.get(instance)!;
    const segments = describeSegments(this.as, instance);
    const suffix = segments?.format === wanted && segments.extent >= 0 ? `_${segments.extent}` : "";
    const name = super.addStruct(instance, wanted + suffix);
    const struct = this.structNamed(name)!;
    struct.segments = segments;
    if (segments) {
      struct.fields = struct.fields.filter(({ name }) => !SEGMENT_INTERNALS.test(name));
      for (const field of struct.fields) field.readonly = true;
    }
    for (let level: AS.Class | null = instance; level; level = level.base) {
      if (libraryName(level) || level.prototype.constructorPrototype) this.opaque.add(name);
    }
    return name;
  }

  protected override addField(struct: StructDescription, field: AS.Property): void {
    const { as } = this;
    const isHidden = field.isAny(as.CommonFlags.Private | as.CommonFlags.Protected);
    if (isHidden || /@internal\b/.test(docOf(field))) return void this.opaque.add(struct.name);
    if (RESERVED_FIELDS.test(field.name))
      this.refuse(`the name of ${struct.name}.${field.name} is reserved`);
    super.addField(struct, field);
    const described = struct.fields.at(-1)!;
    if (isManaged(described.type)) {
      this.refuse(
        `${struct.name}.${field.name} is a managed object in an unmanaged class; make it private`,
      );
    }
    described.readonly = field.is(as.CommonFlags.Readonly);
    const initializer = field.prototype.fieldDeclaration?.initializer;
    if (initializer && !(initializer instanceof as.NullExpression)) {
      described.initial = (primitive(field.type.toString()) && constantOf(as, field)) ?? null;
    }
  }

  private structNamed(name: string): StructDescription | undefined {
    return this.module.structs.find((struct) => struct.name === name);
  }

  private linkBase(struct: StructDescription): void {
    const instance = [...this.names].find(([, name]) => name === struct.name)![0] as AS.Class;
    for (let base = instance.base; base && !struct.base; base = base.base) {
      struct.base = this.names.get(base);
    }
  }

  private makeCreatable(name: string): void {
    const array = this.arrays.find((other) => other.name === name);
    if (array) array.creatable = true;
    const struct = this.structNamed(name);
    if (!struct || struct.creatable || (this.opaque.has(name) && !struct.segments)) return;
    struct.creatable = true;
    for (const { type } of struct.fields) this.makeCreatable(type.name);
  }

  private describeFaults(): BoundModule["faults"] {
    const { as, program } = this;
    const record = program.module.getGlobal(`${LIBRARY}fault/RECORD`);
    if (!record) return undefined;
    const members = enumMembers(as, program.elementsByName.get(`${LIBRARY}fault/Fault`) as AS.Enum);
    return {
      address: as.getConstValueI32(as.getGlobalInit(record)),
      codes: Object.fromEntries(members.map(([{ name }, code]) => [name, code!])),
    };
  }
}
