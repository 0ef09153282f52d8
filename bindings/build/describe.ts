import type * as AS from "assemblyscript";
import type { Compiler } from "./compiler.js";
import { constantOf, enumMembers } from "./constants.js";
import type {
  FunctionDescription,
  ModuleDescription,
  StructDescription,
  TypeDescription,
} from "./description.js";
import { errorAt } from "./errors.js";

/** Reads what a compiled program exports, and the structs and enums that those exports reach. */
export function describeProgram(as: Compiler, program: AS.Program): ModuleDescription {
  return new Describer(as, program).describe();
}

export class Describer {
  protected readonly module: ModuleDescription = {
    functions: [],
    imports: [],
    enums: [],
    structs: [],
    constants: [],
  };
  /** What each class and enum is called in the description. */
  protected readonly names = new Map<AS.Element, string>();

  constructor(
    protected readonly as: Compiler,
    protected readonly program: AS.Program,
  ) {}

  describe(): ModuleDescription {
    for (const [name, element] of this.exports()) this.visitExport(name, element);
    for (const [module, elements] of this.program.moduleImports) {
      for (const [name, element] of elements) this.visitImport(module, name, element);
    }
    return this.module;
  }

  protected exports(): Map<string, AS.DeclaredElement> {
    const exports = new Map<string, AS.DeclaredElement>();
    const files = new Set(
      [...this.program.filesByName.values()].filter(
        ({ source }) => source.sourceKind === this.as.SourceKind.UserEntry,
      ),
    );
    const visited = new Set<AS.File>();
    const visit = (file: AS.File): void => {
      if (visited.has(file)) return;
      visited.add(file);
      for (const [name, element] of file.exports ?? []) {
        if (!exports.has(name)) exports.set(name, element);
      }
      file.exportsStar?.forEach(visit);
    };
    files.forEach(visit);
    return exports;
  }

  protected visitImport(module: string, name: string, element: AS.Element): void {
    if (!(element instanceof this.as.Function)) return;
    this.module.imports.push({ module, ...this.describeFunction(name, element) });
  }

  protected visitExport(name: string, element: AS.DeclaredElement): void {
    const { as } = this;
    if (element instanceof as.FunctionPrototype) {
      const instance = element.instances?.get("");
      if (instance) this.module.functions.push(this.describeFunction(name, instance));
    } else if (element instanceof as.Enum) {
      this.addEnum(element, name);
    } else if (element instanceof as.Global && element.is(as.CommonFlags.Const)) {
      const value = constantOf(as, element);
      if (typeof value === "number")
        this.module.constants.push({ name, doc: docOf(element), value });
    }
  }

  private describeFunction(name: string, instance: AS.Function): FunctionDescription {
    const { signature } = instance.prototype.declaration as AS.FunctionDeclaration;
    return {
      name,
      doc: docOf(instance),
      parameters: instance.signature.parameterTypes.map((type, i) => ({
        name: instance.getParameterName(i),
        type: this.describeType(type, signature.parameters[i].type, instance),
      })),
      required: instance.signature.requiredParameters,
      returns: this.describeType(instance.signature.returnType, signature.returnType, instance),
    };
  }

  protected describeType(
    type: AS.Type,
    node: AS.TypeNode | null,
    scope: AS.Element,
  ): TypeDescription {
    const { as } = this;
    const instance = type.getClass();
    if (instance?.hasDecorator(as.DecoratorFlags.Unmanaged)) {
      return { kind: "struct", name: this.addStruct(instance, instance.name) };
    }
    if (type.isReference) return { kind: "unsupported", name: type.toString() };
    // An enum resolves to plain i32, so only the written annotation tells them apart.
    const named = node instanceof as.NamedTypeNode && scope.lookup(node.name.identifier.text, true);
    if (!(named instanceof as.Enum)) return { kind: "primitive", name: type.toString() };
    return { kind: "enum", name: this.addEnum(named, named.name) };
  }

  /** Gives an element its name in the description. */
  protected assignName(element: AS.Element, wanted: string): string {
    this.names.set(element, wanted);
    return wanted;
  }

  protected addStruct(instance: AS.Class, wanted: string): string {
    const known = this.names.get(instance);
    if (known) return known;
    const name = this.assignName(instance, wanted);
    const bytes = instance.nextMemoryOffset;
    const struct: StructDescription = { name, doc: docOf(instance), bytes, fields: [] };
    this.module.structs.push(struct);
    for (const member of instance.members?.values() ?? []) {
      const field = member instanceof this.as.PropertyPrototype ? member.instance : null;
      if (field?.isField) this.addField(struct, field);
    }
    return name;
  }

  protected addField(struct: StructDescription, field: AS.Property): void {
    struct.fields.push({
      name: field.name,
      doc: docOf(field),
      offset: field.memoryOffset,
      type: this.describeType(field.type, field.typeNode, field),
    });
  }

  private addEnum(element: AS.Enum, wanted: string): string {
    const known = this.names.get(element);
    if (known) return known;
    const name = this.assignName(element, wanted);
    const members = enumMembers(this.as, element).map(([member, value]) => {
      if (value === undefined) throw errorAt(member, `${name}.${member.name} is not a constant`);
      return { name: member.name, doc: docOf(member), value };
    });
    this.module.enums.push({ name, doc: docOf(element), members });
    return name;
  }
}

/** The doc comment in front of a declaration, without its markers. */
export function docOf({ declaration }: AS.DeclaredElement): string {
  const { source, start } = declaration.range;
  const decoratorsStart = declaration.decorators?.[0]?.range.start ?? start;
  const before = source.text.slice(0, Math.min(start, decoratorsStart)).trimEnd();
  const opening = before.lastIndexOf("/*");
  if (!before.endsWith("*/") || before[opening + 2] !== "*") return "";
  return before
    .slice(opening + 3, -2)
    .replace(/^[ \t]*\* ?/gm, "")
    .trim();
}
