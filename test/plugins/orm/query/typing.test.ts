import { join } from 'node:path'
import ts from 'typescript'
import { REPOSITORY } from '../../../support/process.js'
import { project } from '../../../support/project.js'

const MODELS = `
import { Condition, Model, type Page, type Query, type QueryFilter, type Related } from ${JSON.stringify(join(REPOSITORY, 'plugins/orm/index.js'))}
class User extends Model { declare username: string; declare posts: Post[]; declare manager: Related<User> | null }
class Post extends Model {
  declare title: string; declare viewCount: number; declare price: string; declare publishedAt: Date | null
  declare author: Related<User>
}
class Link extends Model { declare position: number }
class Clip extends Model { declare title: string; declare author: Related<User> }
class Note extends Model { declare subject: Related<Post | Clip>; declare posts: (Post & { pivot?: Link })[] }
class Site extends Model { declare target: URL | null; declare tags: string[]; declare digest: Buffer }
declare const user: User
declare const note: Note
`

const RIGHT = [
  `Post.where('title->a->0', '>', 1).whereNull('view_count->a').whereIn('title->a', [1]).where({ 'title->a': true })`,
  `Post.whereBetween('title->a', [1, 2]).where(Condition.EQUAL('title->a', 'x')).where(\`title->\${user.username}\`, 1)`,
  `Site.where('target', new URL('a:b')).where({ tags: ['a'] }).whereIn('digest', [new Uint8Array(1)])`,
  `const posts: Post[] = await Post.where('title', 'x').orWhere('view_count', '>', 1).with('author').limit(1).get()`,
  `Post.where('author', user).where({ title: 'x' }).where((q) => q.whereIn('id', [1]).orWhere('viewCount', 2))`,
  `Post.where((q) => q.whereNull('published_at')).with(['author', 'author.posts']).orderBy('published_at', 'DESC')`,
  `Post.where(Condition.OR(Condition.EQUAL('title', 'x'), Condition.IN('view_count', [1])))`,
  `User.whereHas('posts.author', (q) => q.where('username', 'x').whereHas('manager', (m) => m.where('id', 1)))`,
  `User.with('posts', (q) => q.orderBy('viewCount').limit(1)).with('manager', (q) => q.select('id', 'username'))`,
  `Post.query().from('posts', 'p').select(['p.*', 'u.username as name']).join('users u', 'p.author_id', '=', 'u.id')`,
  `const rows = Post.select(['title', 'COUNT(*) as post_count', 'SUM(view_count) AS views']).groupBy('title')`,
  `const n: number = (await rows.having('views', '>', 1).orderBy('post_count', 'DESC').getRaw())[0].post_count`,
  `Post.select('*').selectRaw('LENGTH(title) as size').addSelect('count(distinct id) as n').orderBy('size').orderBy('n')`,
  `const doubled: number | null = (await Post.query().selectRaw('id * 2 as twice', [], 'int').getRaw())[0].twice`,
  `const sums: [number, string] = [await Post.query().sum('view_count'), await Post.query().sum('price')]`,
  `const latest: Date | null = await Post.query().max('published_at')`,
  `const titles: string[] = await Post.orderBy('id').pluck('title')`,
  `const page: Page<Post> = await Post.paginate('2')`,
  `await Post.where('id', 1).update({ view_count: 1, publishedAt: null })`,
  `for await (const post of Post.query()) post.title.trim()`,
  `const popular = (query: Query<Post>) => query.where('viewCount', '>', 9); popular(user.relation('posts'))`,
  `class A extends Post { async run() { return (await this.fill({ title: 'x' }).update({ viewCount: 1 })).title } }`,
  `class B extends User { async run() { await this.load('posts.author'); return this.relation('posts').sum('viewCount') } }`,
  `const counted = await User.withCount('posts').withSum('posts', 'price').withExists('posts as isAuthor', (q) => q.where('title', 'x')).orderBy('postsCount').firstOrFail()`,
  `const totals: [number, string, boolean, string] = [counted.postsCount, counted.postsSumPrice, counted.isAuthor, counted.username]`,
  `popular(Post.withCount('author')); popular(Post.select('*').selectRaw('1 as one')); popular(Post.select('title as heading'))`,
  `popular(Post.query().selectRaw('1 as one')); const aliased: Query<Post> = Post.query().addSelect('COUNT(*) as n')`,
  `const one: number | null = (await Post.query().selectRaw('1 as one', [], 'int').selectRaw('2 as two').limit(1).firstOrFail()).one`,
  `void (await Post.select('*').selectRaw('1 as one').firstOrFail()).title.trim()`,
  `Post.whereIn('id', User.select('id')).where('viewCount', '>', Post.select('AVG(viewCount)')).whereExists(User.query())`,
  `const titled = (q: QueryFilter<Post>) => q.whereNotNull('title'); Post.scoped(popular, titled).withDeleted(); User.whereHas('posts', (q) => q.scoped(titled))`,
  `await user.load('posts', (q) => q.orderBy('viewCount')); await user.load('posts', popular); await user.delete({ force: true })`,
  `Note.with('subject.author').whereHas('subject', (q) => q.where('title', 'x')); await note.relation('posts').attach(posts, { position: 1 })`,
]

const WRONG = [
  `Post.where('titel->a', 'x')`,
  `Post.whereNull('author->a')`,
  `Post.where(Condition.EQUAL('titel->a', 'x'))`,
  `Post.where('title->a', new Date())`,
  `Post.orderBy('title->a')`,
  `Site.where('tags', [1])`,
  `Post.where('title', new URL('a:b'))`,
  `void (await Post.query().selectRaw('1 as one').firstOrFail()).title`,
  `void (await Post.query().selectRaw('1 as one').selectRaw('2 as two').where('id', 1).get())[0].title`,
  `User.withCount('psots')`,
  `User.withSum('posts', 'prize')`,
  `User.withExists('posts', (q) => q.where('username', 'x'))`,
  `void (await User.withCount('posts as n').firstOrFail()).postsCount`,
  `User.scoped(popular)`,
  `user.load('posts', (q) => q.where('username', 'x'))`,
  `note.relation('posts').attach(1, { postion: 1 })`,
  `Note.with('subject.autor')`,
  `Post.where('titel', 'x')`,
  `Post.where('title', undefined)`,
  `Post.where('id', { gt: 0 })`,
  `Post.where('id', '=>', 1)`,
  `Post.where({ titel: 'x' })`,
  `Post.where('save', 1)`,
  `Post.where('autor', user)`,
  `Post.where((q) => q.where('titel', 'x'))`,
  `Post.where(Condition.EQUAL('titel', 'x'))`,
  `Post.where(Condition.AND(Condition.EQUAL('id', 1), Condition.NOT(Condition.EQUAL('titel', 'x'))))`,
  `Post.whereIn('di', [1])`,
  `Post.with('autor')`,
  `Post.with(['author.psots'])`,
  `Post.whereHas('autor')`,
  `Post.whereHas('author', (q) => q.where('title', 'x'))`,
  `User.with('posts', (q) => q.where('username', 'x'))`,
  `Post.orderBy('view_cuont')`,
  `Post.orderBy('id', 'down')`,
  `Post.select(['id', 'titel'])`,
  `Post.select('SUM(view_cuont) as views')`,
  `Post.select('COUNT(*) as post_count').orderBy('post_cuont')`,
  `Post.query().groupBy('titel')`,
  `Post.query().sum('view_cuont')`,
  `Post.query().increment('view_cuont')`,
  `Post.query().update({ titel: 'x' })`,
  `Post.query().update({ view_count: 'x' })`,
  `class C extends Post { run() { return this.update({ titel: 'x' }) } }`,
  `class D extends Post { run() { return this.fill({ title: 1 }) } }`,
  `class E extends Post { run() { return this.load('autor') } }`,
  `user.relation('psots')`,
  `user.isDirty('usernmae')`,
]

test('the compiler takes joins and aliases, and refuses misspelt columns and relations', () => {
  const source = [MODELS, ...RIGHT, ...WRONG].join('\n')
  const path = join(project({ 'use.ts': source }), 'use.ts')
  const options = {
    strict: true,
    module: ts.ModuleKind.NodeNext,
    skipLibCheck: true,
    experimentalDecorators: true,
  }
  const program = ts.createProgram([path], options)
  const file = program.getSourceFile(path)
  const lineOf = ({ start }) => source.split('\n')[file.getLineAndCharacterOfPosition(start).line]
  expect([...new Set(program.getSemanticDiagnostics(file).map(lineOf))]).toEqual(WRONG)
}, 120_000)
