import { join } from 'node:path'
import { REPOSITORY, installedProject, launch } from '../../../support/process.js'

const files = {
  'src/user.ts': `
    import { Column, HasMany, HasOne, Model, type Related, Table } from 'myelin/orm'
    import { Post } from './post.js'
    @Table('users')
    export class User extends Model {
      @Column() name!: string
      @HasMany(() => Post, { foreignKey: 'author_id' }) posts!: Post[]
      @HasOne(() => Post, { foreignKey: 'author_id' }) declare firstPost: Related<Post> | null
    }`,
  'src/post.ts': `
    import { BelongsTo, BelongsToMany, Column, Model, type Related, Table } from 'myelin/orm'
    import { User } from './user.js'
    @Table('posts')
    export class Post extends Model {
      @Column() title!: string
      @Column({ type: 'int' }) authorId!: number
      @BelongsTo(() => User) author!: Related<User>
      @BelongsToMany(() => User, { pivotTable: 'likes' }) fans!: User[]
    }`,
  'src/user-first.ts': `import './user.js'; import './main.js'`,
  'src/main.ts': `
    import { Database, Model } from 'myelin/orm'
    import { Post } from './post.js'
    import { User } from './user.js'
    const db = await Database.connect({ url: 'sqlite::memory:' })
    Model.useDatabase(db)
    await db.createTables([User, Post])
    const ada = await User.create({ name: 'ada' })
    const post = new Post()
    post.title = 'Notes'
    post.author = ada
    post.fans.push(ada)
    await post.save()
    await ada.relation('posts').create({ title: 'More' })
    await post.relation('fans').sync([ada, 1])

    const [found] = await Post.with('author.posts').with('fans', (fans) => fans.where('name', 'ada')).orderBy('id').get()
    let unloaded = ''
    try { found.author.firstPost } catch (error) { unloaded = (error as { code: string }).code }
    await found.author.load('firstPost')
    const titles: string[] = found.author.posts.map(({ title }) => title)
    console.log(JSON.stringify([titles, found.fans[0].name, found.author.firstPost?.title, unloaded]))
    await db.close()

    export function mistakes() {
      // @ts-expect-error
      Post.with('autor')
      // @ts-expect-error
      post.load('author.post')
      // @ts-expect-error
      post.relation('title')
      // @ts-expect-error
      post.relation('author').attach(1)
      // @ts-expect-error
      post.relation('fans').where('title', 'Notes')
    }`,
}

test.each([true, false])(
  'models that import each other work with useDefineForClassFields %s',
  async (define) => {
    const compilerOptions = {
      target: 'es2023',
      module: 'nodenext',
      strict: true,
      skipLibCheck: true,
      experimentalDecorators: true,
      emitDecoratorMetadata: true,
      useDefineForClassFields: define,
      rootDir: 'src',
      outDir: 'dist',
    }
    const cwd = installedProject({ ...files, 'tsconfig.json': JSON.stringify({ compilerOptions }) })
    const node = (file) => launch(process.execPath, [file], { cwd }).exited

    expect(await node(join(REPOSITORY, 'node_modules/typescript/bin/tsc'))).toMatchObject({
      stdout: '',
      code: 0,
    })
    for (const entry of ['dist/main.js', 'dist/user-first.js']) {
      const stdout = '[["Notes","More"],"ada","Notes","E_RELATION_NOT_LOADED"]\n'
      expect(await node(entry)).toMatchObject({ stdout, stderr: '', code: 0 })
    }
  },
)
