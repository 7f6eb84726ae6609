import fc from 'fast-check'
import { BelongsTo, BelongsToMany, Column, EnumModel, Model, Table } from 'myelin/orm'
import { constraintName } from '../../../../plugins/orm/tables/names.js'
import { tablesOf } from '../../../../plugins/orm/tables/tables-of.js'
import { eachDatabase } from '../../../support/databases.js'

@Table('ranks')
class Rank extends EnumModel {
  static Novice = new Rank(0, 'novice')
  static Chief = new Rank(7, "chief's \\ own?")
}

@Table('teams')
class Team extends Model {
  @Column({ type: 'int', nullable: true }) declare captainId
  @Column({ type: 'text', nullable: true, index: true }) declare motto
  @Column({ values: ['open', 'closed'], default: 'open' }) declare state
  @BelongsTo(() => Player, { onDelete: 'set null' }) declare captain
  @BelongsToMany(() => Player, { pivotTable: 'fans' }) declare fans
}

@Table('players', { discriminator: 'kind' })
class Player extends Model {
  @Column({ type: 'int' }) declare teamId
  @Column({ type: 'int', nullable: true }) declare mentorId
  @Column({ type: 'int', default: 0 }) declare rankId
  @BelongsTo(() => Team, { onDelete: 'cascade' }) declare team
  @BelongsTo(() => Player) declare mentor
  @BelongsTo(() => Rank) declare rank
  @BelongsToMany(() => Team, { pivotTable: 'fans' }) declare favourites
}

@Table('keepers')
class Keeper extends Player {
  @Column({ type: 'int', default: 0 }) declare saves
}

const LONG = 'a_very_long_name_that_leaves_no_room_for_anything_after_it'

@Table(LONG)
class Wordy extends Model {
  @Column({ type: 'bigint' }) declare id
  @Column({ name: `${LONG}_1`, values: ['a'], default: 'a', unique: true }) declare one
  @Column({ name: `${LONG}_2`, values: ['a'], nullable: true, unique: true }) declare two
}

describe('tablesOf', () => {
  const byName = (models) =>
    Object.fromEntries(tablesOf(models).map((table) => [table.name, table]))

  test('gives the same tables from any model that reaches them', () => {
    expect(Object.keys(byName([Team])).sort()).toEqual([
      'fans',
      'keepers',
      'players',
      'ranks',
      'teams',
    ])
    expect(byName([Keeper])).toEqual(byName([Team]))
  })

  test('indexes each foreign key that no key starts with', () => {
    const indexed = (name) => byName([Team])[name].indexes.flatMap((index) => index.columns)
    expect(indexed('players')).toEqual(['kind', 'team_id', 'mentor_id', 'rank_id'])
    expect([indexed('fans'), indexed('keepers')]).toEqual([['team_id'], []])
  })

  test.each([
    [{ type: 'bigint' }, 'is of type bigint, but refers to "teams.id" of type int'],
    [{ type: 'int' }, 'must be nullable'],
  ])('refuses the foreign key %j', (options, message) => {
    @Table('faulty')
    class Faulty extends Model {
      @Column(options) declare teamId
      @BelongsTo(() => Team, { onDelete: 'set null' }) declare team
    }
    expect(() => tablesOf([Faulty])).toThrow(`E_TABLE Faulty.team: "team_id" ${message}`)
  })

  test.each([
    [{ type: 'string', length: 0 }, 'needs a length'],
    [{ type: 'decimal', precision: 1 }, 'needs a scale'],
    [{ type: 'int', autoIncrement: true }, 'for autoIncrement'],
    [{ type: 'int', default: 'many' }, '"faulty.value" takes a whole number'],
  ])('refuses the column %j', (options, message) => {
    @Table('faulty')
    class Faulty extends Model {
      @Column(options) declare value
    }
    expect(() => tablesOf([Faulty])).toThrow(message)
  })
})

test('constraint names fit, and differ', () => {
  const name = fc.string({ unit: 'grapheme', maxLength: 70, size: 'max' })
  const property = fc.property(name, name, (table, column) => {
    const [one, two] = ['1', '2'].map((end) => constraintName(table, [column + end], 'foreign'))
    expect(Buffer.byteLength(one)).toBeLessThanOrEqual(63)
    expect(one).not.toBe(two)
  })
  fc.assert(property)
  expect(constraintName('posts', ['author_id'], 'index')).toBe('posts__author_id__index')
})

eachDatabase((context) => {
  const run = (sql) => context.db.execute(sql, [])
  const rows = async (sql) => (await run(sql)).rows
  const addTeam = () => run(`INSERT INTO teams (motto) VALUES ('go')`)

  beforeEach(() => context.reset([Team]))

  test('foreign keys hold, in cycles too', async () => {
    await addTeam()
    await run(`INSERT INTO players (kind, team_id) VALUES ('keepers', 1)`)
    for (const change of [
      'UPDATE teams SET captain_id = 9',
      'UPDATE players SET team_id = 9',
      'UPDATE players SET mentor_id = 9',
      'UPDATE players SET rank_id = 9',
      'INSERT INTO keepers (id) VALUES (9)',
      'INSERT INTO fans (player_id, team_id) VALUES (1, 9)',
    ]) {
      await expect(run(change)).rejects.toThrow(/foreign.key/i)
    }
  })

  test('pivot and sub-type rows go with their owner', async () => {
    await addTeam()
    await run(`INSERT INTO players (kind, team_id) VALUES ('keepers', 1)`)
    await run('INSERT INTO keepers (id) VALUES (1)')
    await run('INSERT INTO fans (player_id, team_id) VALUES (1, 1)')
    await run('UPDATE teams SET captain_id = 1')
    await run('DELETE FROM players')
    expect([await rows('SELECT * FROM keepers'), await rows('SELECT * FROM fans')]).toEqual([
      [],
      [],
    ])
    expect(await rows('SELECT captain_id FROM teams')).toEqual([[null]])
  })

  test('an enum table has its rows', async () => {
    expect(await rows('SELECT id, name FROM ranks ORDER BY id')).toEqual([
      [0, 'novice'],
      [7, "chief's \\ own?"],
    ])
  })

  test.each(['shut', 'OPEN'])('the database keeps %p out of an enum column', async (state) => {
    await expect(run(`INSERT INTO teams (state) VALUES ('${state}')`)).rejects.toThrow(/check/i)
  })

  test('an id is not used again', async () => {
    await addTeam()
    await run('DELETE FROM teams')
    await addTeam()
    expect(await rows('SELECT id FROM teams')).toEqual([[2]])
  })

  test('existing tables are left alone, and missing ones added', async () => {
    await addTeam()
    await run('DROP TABLE fans')
    await run('DELETE FROM ranks')
    await context.db.createTables([Team])
    expect(await rows('SELECT motto, state FROM teams')).toEqual([['go', 'open']])
    expect([await rows('SELECT * FROM fans'), await rows('SELECT * FROM ranks')]).toEqual([[], []])
  })

  test('long names work, and callers at the same time take turns', async () => {
    const other = await context.connect()
    await Promise.all([context.db, other, context.db].map((db) => db.createTables([Wordy])))
    await run(`INSERT INTO ${LONG} (id) VALUES (9007199254740993)`)
    await expect(run(`INSERT INTO ${LONG} (id) VALUES (2)`)).rejects.toThrow(/unique/i)
  })
})
