import { eachDatabase } from '../../../support/databases.js'
import {
  applicationOn,
  expectAllToLoad,
  expectNoDrift,
  filesOf,
  modelsOf,
  pull,
} from './harness.js'
import { CODE, oddNames, oddValues, rentals } from './schemas/awkward.js'
import { django, laravel, prisma, rails, sequelize } from './schemas/frameworks.js'
import { compilerErrorsIn, lintErrorsIn, prettified } from './static-checks.js'

/** All that the tests wrote, for the last one to compile in one go. */
const written = {}

eachDatabase(
  (context) => {
    const by = (sqlite, postgres = sqlite, mysql = postgres) =>
      ({ sqlite, postgres, mysql })[context.name]

    async function adopt(name, statements) {
      const app = await applicationOn(context, statements(context.name))
      const output = await pull(app)
      const files = filesOf(app)
      for (const [file, text] of Object.entries(files))
        written[`${context.server}/${name}/${file}`] = text
      await expectNoDrift(app)
      await expectAllToLoad(app)
      return { output, files, ...(await modelsOf(app)) }
    }

    test('Rails', async () => {
      const { output, files, Person, Article, ArticlesPerson } = await adopt('rails', rails)
      const ann = await Person.find(1)
      expect(ann).toMatchObject({ admin: false, settings: { a: 1 }, wakesAt: '07:30:00' })
      expect(ann.passwordDigest).toBe('x')
      expect(Object.keys(ann.toJSON()).filter((key) => /password/i.test(key))).toEqual([
        'resetPasswordSentAt',
      ])
      const article = await Article.create({ author: ann, title: 'Second' })
      expect(article).toMatchObject({ price: '0.00', createdAt: expect.any(Date) })
      expect(await ArticlesPerson.query().count()).toBe(2)

      expect(files['article.ts']).toContain("name: 'price_check'")
      expect(files['article.ts']).not.toContain('softDelete')
      expect(output).toContain('If "deleted_at" marks deleted rows')
      expect(output).toContain('If "commentable_id" is polymorphic')
      expect(output).toContain('"person_id" has no foreign key')
      if (context.name === 'mysql') return
      expect(files['article.ts']).toContain("unique: true, where: 'deleted_at IS NULL'")
      expect(output).toContain('the index "index_lower_title"')
    })

    test('Laravel', async () => {
      const { files, User, Role, Team, FailedJob } = await adopt('laravel', laravel)
      expect(files['role-user.ts']).toBeUndefined()
      expect(files['role.ts']).toContain("declare level: 'low' | 'high'")
      expect(files['user.ts']).toContain('@BelongsToMany(() => Team, { pivot: () => TeamUser })')
      expect(files['password-reset-token.ts']).not.toContain('timestamps')

      const user = await User.create({ email: 'bo@example.com', password: 'y' })
      const [role, team] = [await Role.create({}), await Team.create({ seats: 3 })]
      await user.relation('roles').attach(role)
      await user.relation('teamsViaTeamUser').attach(team)
      expect([user.active, role.level, team.spareSeats]).toEqual([true, 'low', 2])
      expect(await team.relation('users').pluck('email')).toEqual(['bo@example.com'])
      const job = await FailedJob.create({ uuid: crypto.randomUUID(), payload: '', attempts: 1 })
      expect(job.failedAt).toEqual(expect.any(Date))
    })

    test('Django', async () => {
      const { AuthUser, ShopPlace } = await adopt('django', django)
      const ann = await AuthUser.with(['authGroups', 'shopCafe.placePtr']).first()
      expect(ann.authGroups[0].name).toBe('staff')
      expect(ann.shopCafe.placePtr).toBeInstanceOf(ShopPlace)
      expect(ann.shopCafe.placePtr.logo.toString('hex')).toBe('00ff')
    })

    test('Prisma', async () => {
      const { files, User, Category } = await adopt('prisma', prisma)
      expect(files['user.ts']).toContain('extends Model<string>')
      expect(files['post.ts']).toMatch(/onDelete: 'set null',\s+onUpdate: 'cascade'/)
      const user = await User.with(['usersViaA', 'usersViaB', 'profile']).where('id', 'ck1').first()
      expect(user).toMatchObject({ role: 'USER', updatedAt: new Date('2024-03-01T10:00:00Z') })
      expect([user.usersViaA.length, user.usersViaB[0].id, user.profile.id]).toEqual([0, 'ck2', 1])
      const root = await Category.with('children.posts').orderBy('id').first()
      expect(root.children[0].posts[0].authorId).toBe('ck1')
    })

    test('Sequelize', async () => {
      const { User, Project, UserProject } = await adopt('sequelize', sequelize)
      const user = await User.create({ born: '2000-02-29' })
      const project = await Project.create({ user })
      await project.relation('users').attach(user)
      expect((await UserProject.find([user.id, project.id])).createdAt).toEqual(expect.any(Date))
    })

    test('keys of every kind, circles, triggers, views and foreign types', async () => {
      const { output, Tongue, Staff, ShelfSlot, ReelCount } = await adopt('rentals', rentals)
      const basque = await Tongue.with(['reels', 'reelsByFirstTongue']).where('tongueId', 2).first()
      expect([basque.reels.length, basque.reelsByFirstTongue[0].blurb]).toEqual([0, 'Wet'])
      const clerk = await Staff.find(2)
      await clerk.load('reportsToStaff.shop.managerStaff')
      expect(clerk.reportsToStaff.shop.managerStaff.staffId).toBe(1)
      expect(
        await (await ShelfSlot.find([1, 7])).relation(by('loans', 'billingLoans', 'loans')).count(),
      ).toBe(1)
      expect((await ReelCount.query().first()).howMany).toBe(by(1, '1'))

      expect(output).toContain('the trigger "reel_touch"')
      expect(output).toContain('the index "reel_words"')
      expect(output).toContain(by('POINT of "spot"', 'point of "spot"', '"spot" is left out'))
    })

    test('any names', async () => {
      const { files, OrderDetail } = await adopt('names', oddNames)
      const names = Object.keys(files)
      expect(names).toEqual(
        expect.arrayContaining(['date-record.ts', 'table-2024.ts', 'user.ts', '顧客.ts']),
      )
      expect(new Set(names.map((name) => name.toLowerCase())).size).toBe(by(11, 12))

      const detail = await OrderDetail.find(1)
      expect(detail).toMatchObject({
        saveValue: 2,
        aB: 3,
        aAsB: 4,
        userId: 5,
        userId2: 6,
        proto: 7,
        column2024: 8,
      })
      await detail.update({ deleteValue: 8, why: 9, 名前: 'x' })
      expect(await OrderDetail.where({ deleteValue: 8, aB: 3, aAsB: 4, why: 9 }).count()).toBe(1)
      expect(Object.values(await OrderDetail.create({ orderId: 2 }))).toContain(CODE)
    })

    test('values that are not of their declared types', async () => {
      const { output, Reading, OddReading } = await adopt('values', oddValues)
      expect(await Reading.where('code', 'like', 'not a%').first()).toMatchObject(
        by(
          { odd: 't', seen: 1709287200, big: '9007199254740993', untyped: 7 },
          { odd: 'NaN', grid: '{{1,2},{3,4}}' },
          { odd: 5, span: '100:00:00', flag: true },
        ),
      )
      expect(output).toContain(`"odd" is declared as ${by('text', 'text', 'int')}`)
      expect((await OddReading.query().first()).label).toBe('word')
      expect(output).toContain(by('WITHOUT ROWID', 'its partitions', 'the engine MyISAM'))
      if (context.name === 'sqlite') expect(output).toContain('"mixed" is left out')
    })
  },
  { models: false },
)

test('all those models compile, lint, and are as Prettier would leave them', async () => {
  expect(Object.keys(written)).toContain('sqlite/rails/person.ts')
  expect(compilerErrorsIn(written)).toEqual([])
  const distinct = new Map(Object.entries(written).map(([name, text]) => [text, name]))
  expect(
    lintErrorsIn(Object.fromEntries([...distinct].map(([text, name]) => [name, text]))),
  ).toEqual([])
  for (const text of distinct.keys()) expect(text).toBe(await prettified(text))
})
