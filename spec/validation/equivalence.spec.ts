import { plainToInstance } from 'class-transformer';
import * as v from 'class-validator';
import fc from 'fast-check';
import { compileInstanceValidator } from '../../lib/validation/instance-validator';
import { classPlans, defineClass as classFrom, inputsFor } from './generated-classes';
import { json, outcomeOf } from './reader';

// class-validator searches the rules of every class that it has seen, for each object that it validates.
function defineClass(plan) {
  (v.getMetadataStorage() as any).validationMetadatas.clear();
  return classFrom(plan);
}

function flatten(errors: v.ValidationError[], prefix = '') {
  return errors.flatMap(({ property, constraints, children }) => [
    ...(constraints ? [[prefix + property, Object.values(constraints)]] : []),
    ...flatten(children, `${prefix}${property}.`),
  ]);
}

/** The library leaves undeclared keys in a nested object whose `@ValidateIf` said no. */
function stripEverywhere(value, groups) {
  if (typeof value !== 'object' || value === null) return;
  if (!Array.isArray(value)) v.validateSync(value, { whitelist: true, groups });
  for (const inner of Object.values(value)) stripEverywhere(inner, groups);
}

async function reference(type, input, groups?) {
  const value: object = plainToInstance(type, input, { exposeUnsetFields: false, groups });
  const errors = flatten(await v.validate(value, { whitelist: true, groups }));
  return { value, errors: errors.length > 0 ? Object.fromEntries(errors) : undefined };
}

/** The library reports a renamed property under its own name, not under the client's key. */
const byProperty = (errors) =>
  errors &&
  Object.fromEntries(Object.entries(errors).map(([path, all]) => [path.replaceAll('_key', ''), all]));

const cases = (stray?) =>
  classPlans(2).chain((plan) =>
    fc.tuple(fc.constant(plan), fc.array(inputsFor(plan, stray), { minLength: 8, maxLength: 8 })),
  );

it('accepts, rejects and words errors as the libraries do, for values of the declared types', async () => {
  const seen = { accepted: 0, rejected: 0 };
  await fc.assert(
    fc.asyncProperty(cases(), fc.constantFrom(undefined, ['one']), async ([plan, inputs], groups) => {
      const type = defineClass(plan);
      const read = json(type, { groups });
      for (const input of inputs) {
        const [ours, theirs] = [await outcomeOf(read, input), await reference(type, input, groups)];
        expect(byProperty(ours.errors)).toEqual(theirs.errors);
        seen[ours.errors ? 'rejected' : 'accepted']++;
        if (ours.errors) continue;
        stripEverywhere(theirs.value, groups);
        // Outside the group the library deletes even a property's default, which is kept here.
        if (groups) expect(ours.value).toMatchObject(JSON.parse(JSON.stringify(theirs.value)));
        else expect(ours.value).toStrictEqual(theirs.value);
      }
    }),
    { seed: 20, numRuns: 300 },
  );
  expect(Math.min(seen.accepted, seen.rejected)).toBeGreaterThan(400);
});

const strays = fc.oneof(
  fc.constantFrom<unknown>(null, 'ab', '1', 1, true, [], [[]], [{}], [null], {}, { length: 3 }, { a: 1 }),
  fc
    .jsonValue({ maxDepth: 2, stringUnit: fc.constantFrom('a', 'b', '1') })
    // The library crashes when it counts the decimal places of 1e-7.
    .filter((value) => !JSON.stringify(value).includes('e-')),
);

const STRICTER =
  /^(each value in )?[abc] (must be (a string|a number|a boolean value|an array|an object)|must not hold an object|is required)$/;

it('differs on values of any shape only by refusing those that contradict their type', async () => {
  let stricter = 0;
  await fc.assert(
    fc.asyncProperty(cases(strays), async ([plan, inputs]) => {
      const type = defineClass(plan);
      const read = json(type);
      for (const input of inputs) {
        const ours = byProperty((await outcomeOf(read, input)).errors) ?? {};
        const theirs = (await reference(type, input)).errors ?? {};
        const own = Object.keys(ours).filter((path) => !(path in theirs));
        for (const path of own) expect(ours[path]).toEqual([expect.stringMatching(STRICTER)]);
        stricter += own.length;

        for (const path of Object.keys(theirs)) {
          if (path in ours) expect(ours[path]).toEqual(theirs[path]);
          // The library goes on into a value of the wrong structure, where the compiler stops.
          else expect(Object.keys(ours).some((above) => path.startsWith(`${above}.`))).toBe(true);
        }
      }
    }),
    { seed: 21, numRuns: 250 },
  );
  expect(stricter).toBeGreaterThan(100);
});

it('judges existing instances exactly as the library does', async () => {
  await fc.assert(
    fc.asyncProperty(cases(strays), async ([plan, inputs]) => {
      const type = defineClass(plan);
      const validate = compileInstanceValidator(type);
      for (const input of inputs) {
        const { value, errors } = await reference(type, input);
        expect(await validate(value)).toEqual(errors);
      }
    }),
    { seed: 22, numRuns: 100 },
  );
});

describe('every rule that the library exports', () => {
  const ARGUMENTS = {
    ...{ Equals: ['a'], NotEquals: ['a'], IsIn: [['a', 1]], IsNotIn: [['a']], IsEnum: [{ A: 'a' }] },
    ...{ Min: [1], Max: [1], IsDivisibleBy: [2], MinDate: [new Date(0)], MaxDate: [new Date(0)] },
    ...{ Length: [1, 3], MinLength: [2], MaxLength: [2], IsByteLength: [1, 3], Matches: [/a/] },
    ...{
      Contains: ['a'],
      NotContains: ['a'],
      IsHash: ['md5'],
      IsPassportNumber: ['US'],
      IsInstance: [Array],
    },
    ...{ IsPostalCode: ['US'], IsIdentityCard: ['ES'], ArrayMinSize: [1], ArrayMaxSize: [1] },
    ...{ ArrayContains: [['a']], ArrayNotContains: [['a']] },
  };
  const names = Object.keys(v).filter((name) => /^(?!Valida|Metadata)[A-Z][a-z]/.test(name));
  const values = [
    ...[undefined, null, true, 0, 2, -1.5, 1e-7, '', 'a', 'ABC', '12345', 'a@example.com', '\ud800', '#fff'],
    ...['https://example.com', '127.0.0.1', '12:30', '{}', [], ['a', 'a'], {}, { toString: 1, length: 2 }],
  ];

  it('is covered', () => expect(names.length).toBeGreaterThan(100));

  it.each(names)('%s agrees with it, and refuses where it crashes', async (name) => {
    class Subject {}
    v[name](...(ARGUMENTS[name] ?? []))(Subject.prototype, 'x');
    v.Allow()(Subject.prototype, 'x');
    const read = json(Subject);
    for (const x of values) {
      let expected;
      try {
        const errors = flatten(v.validateSync(Object.assign(new Subject(), { x })));
        expected = errors.length > 0 ? Object.fromEntries(errors) : undefined;
      } catch {
        expected = { x: [expect.any(String)] };
      }
      expect([x, (await outcomeOf(read, { x })).errors]).toEqual([x, expected]);
    }
  });
});
