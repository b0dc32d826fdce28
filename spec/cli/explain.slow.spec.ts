import { applicationWith, useInstallation } from './installation';

const { app } = useInstallation();

const blog = () =>
  app({
    'config/application.ts': `import { cors, csrf, requestId } from 'tarsier/middleware';
      ${applicationWith(`logLevel: 'silent', middleware: [requestId(), csrf()], routes: (r) => r.get('/posts/latest', () => 1),
        environments: { test: { middleware: [cors({ origins: [] })] } },
        plugins: [database({ url: 'postgres://localhost/never_opened' }),
          { name: 'p', setup: (app) => void app.middleware.insertBefore(csrf, function fromPlugin(_q, _s, next) { return next(); }) }]`)}`,
    'app/controllers/posts-controller.ts': `
      import { After, Around, Before, Body, HttpError, NotFound, Param, Query, Rescue, Resource, SkipBefore, Use } from 'tarsier';
      import { Type } from 'class-transformer';
      import { IsOptional, Length, Min, ValidateNested } from 'class-validator';
      class Tag { @Min(1) id!: number; }
      class UpdatePost {
        @Length(2, 100) title!: string;
        @IsOptional() @ValidateNested({ each: true }) @Type(() => Tag) tags?: Tag[];
      }
      class Parent {
        @Before() authenticate() {}
        @After() audit() {}
        @Rescue() anything() {}
        @Rescue(HttpError) replaced() {}
      }
      @Resource('posts') @SkipBefore('authenticate', { only: 'show' })
      export class PostsController extends Parent {
        @Around({ unless: 'isQuick' }) time(next: () => Promise<void>) { return next(); }
        @Before({ only: ['update'] }) load(@Param('id') id: number) {}
        @Rescue(HttpError) refused() {}
        @Rescue(NotFound) missing() {}
        isQuick() {}
        show() {}
        @Use(function throttle(_q, _s, next) { return next(); })
        update(@Body() input: UpdatePost, @Query('draft', { default: false }) draft: boolean) {}
      }`,
  });

describe('routes --explain', () => {
  it('prints all that a request meets, in order, without opening the database', () => {
    expect(blog().succeed(['routes', '--explain', 'patch /posts/1?a=b']).split('\n')).toEqual([
      'PATCH /posts/:id',
      '  middleware  requestLogger',
      '  middleware  allowedHosts',
      '  middleware  requestId',
      '  middleware  fromPlugin',
      '  middleware  csrf',
      '  middleware  throttle  (@Use)',
      '  before      authenticate  (from Parent)',
      '  around      time  (unless isQuick)',
      "  validate    @Param('id') Number  (for load)",
      '  before      load',
      '  validate    @Body() UpdatePost',
      '                title: isLength(2, 100)',
      '                tags: validateNested, isOptional',
      '                tags[].id: min(1)',
      "  validate    @Query('draft') Boolean, default false",
      '  action      PostsController#update',
      '  after       audit  (from Parent)',
      '  rescue      missing  (NotFound)',
      '  rescue      refused  (HttpError)',
      '  rescue      anything  (any error)',
      '',
    ]);
  });

  it('finds a route by action, name, pattern or path, as the router would', () => {
    const project = blog();
    const explain = (search: string) =>
      JSON.parse(project.succeed(['routes', '--json', '--explain', search]));
    const found = (search: string) => explain(search).map(({ method, pattern }) => `${method} ${pattern}`);
    expect(explain('posts#show')[0].steps.filter(({ kind }) => /before|around/.test(kind))).toEqual([
      { kind: 'around', name: 'time', note: 'unless isQuick' },
    ]);
    expect(found('PostsController#update').sort()).toEqual(['PATCH /posts/:id', 'PUT /posts/:id']);
    expect(found('GET post')).toEqual(['GET /posts/:id']);
    expect(found('/posts/:id')).toHaveLength(3);
    expect(found('GET /posts/latest/')).toEqual(['GET /posts/latest']);
  });

  it.each([
    ['posts#shwo', "Did you mean 'posts#show'?"],
    ['DELETE /posts/1', "No route matches 'DELETE /posts/1'"],
  ])('refuses %s', (search, message) => {
    expect(blog().run(['routes', '--explain', search])).toEqual({
      status: 1,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
  });
});

describe('middleware', () => {
  it("lists the environment's stack, with the edits of plugins", () => {
    const project = blog();
    expect(project.succeed('middleware')).toBe('requestLogger\nallowedHosts\nrequestId\nfromPlugin\ncsrf\n');
    expect(JSON.parse(project.succeed('middleware --json -e test'))).toEqual([
      'requestLogger',
      'requestId',
      'fromPlugin',
      'csrf',
      'cors',
    ]);
  });
});
