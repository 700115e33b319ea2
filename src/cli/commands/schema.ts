import schema from "../../../schema/pyproject.schema.json" with { type: "json" };

export async function run(): Promise<number> {
  process.stdout.write(`${JSON.stringify(schema, undefined, 2)}\n`);
  return 0;
}
