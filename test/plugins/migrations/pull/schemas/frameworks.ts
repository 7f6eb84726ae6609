import { schema } from './statements.js'

export const rails = schema((by) => {
  const id = `id ${by('integer PRIMARY KEY AUTOINCREMENT NOT NULL', 'bigserial PRIMARY KEY', 'bigint AUTO_INCREMENT PRIMARY KEY')}`
  const string = by('varchar', 'character varying', 'varchar(255)')
  const time = by('datetime(6)', 'timestamp(6)', 'datetime(6)')
  const stamps = `created_at ${time} NOT NULL, updated_at ${time} NOT NULL`
  const now = `'2024-03-01 10:00:00.123456', '2024-03-01 10:00:00.123456'`
  return `
    CREATE TABLE schema_migrations (version ${string} NOT NULL PRIMARY KEY);
    CREATE TABLE ar_internal_metadata ("key" ${string} NOT NULL PRIMARY KEY, value ${string}, ${stamps});
    CREATE TABLE people (${id}, type ${string}, email ${string} DEFAULT '' NOT NULL, password_digest ${string},
      reset_password_token ${string}, reset_password_sent_at ${time}, admin boolean DEFAULT FALSE NOT NULL,
      settings ${by('json', 'jsonb', 'json')}, last_ip ${by(string, 'inet', string)}, wakes_at time, ${stamps});
    CREATE UNIQUE INDEX index_people_on_email ON people (email);
    CREATE TABLE articles (${id}, author_id ${by('integer', 'bigint')} NOT NULL, editor_id integer,
      title ${string} NOT NULL, price decimal(8,2) DEFAULT 0.0, lock_version integer DEFAULT 0 NOT NULL,
      deleted_at ${time}, ${by('', `labels character varying[] DEFAULT '{}',`, '')} ${stamps},
      CONSTRAINT fk_rails_e74ce85cbc FOREIGN KEY (author_id) REFERENCES people (id) ON DELETE CASCADE,
      ${by('', 'CONSTRAINT fk_rails_0a1b FOREIGN KEY (editor_id) REFERENCES people (id),', '')}
      CONSTRAINT price_check CHECK (price >= 0));
    CREATE INDEX index_articles_on_author_id_and_created_at ON articles (author_id, created_at DESC);
    ${by('CREATE UNIQUE INDEX index_live_titles ON articles (title) WHERE deleted_at IS NULL;', undefined, '')}
    ${by('CREATE INDEX index_lower_title ON articles (lower(title));', undefined, '')}
    CREATE TABLE comments (${id}, commentable_type ${string}, commentable_id bigint, person_id bigint, body text, ${stamps});
    CREATE TABLE articles_people (article_id bigint NOT NULL, person_id bigint NOT NULL);
    INSERT INTO schema_migrations VALUES ('20240301100000');
    INSERT INTO ar_internal_metadata VALUES ('environment', 'production', ${now});
    INSERT INTO people (email, password_digest, settings, last_ip, wakes_at, created_at, updated_at)
      VALUES ('ann@example.com', 'x', '{~a~: 1}', '10.0.0.1', '${by('2000-01-01 ', '')}07:30:00', ${now});
    INSERT INTO articles (author_id, editor_id, title, price, created_at, updated_at) VALUES (1, 1, 'First', 9.5, ${now});
    INSERT INTO comments (commentable_type, commentable_id, created_at, updated_at) VALUES ('Article', 1, ${now});
    INSERT INTO articles_people VALUES (1, 1), (1, 1);`
})

export const laravel = schema((by) => {
  const key = by('integer', 'bigint', 'bigint unsigned')
  const id = `id ${by('integer primary key autoincrement not null', 'bigserial primary key', `${key} auto_increment primary key`)}`
  const string = by('varchar', 'varchar(255)')
  const time = by('datetime', 'timestamp(0)', 'timestamp')
  const stamps = `created_at ${time} null, updated_at ${time} null`
  const choice = (name, values) =>
    `${name} ${by(`varchar check ("${name}" in (${values}))`, `varchar(255) check ("${name}" in (${values}))`, `enum(${values})`)}`
  return `
    create table users (${id}, email ${string} not null, password ${string} not null, remember_token varchar(100),
      active ${by('tinyint(1)', 'boolean', 'tinyint(1)')} not null default '1', ${stamps});
    create unique index users_email_unique on users (email);
    create table password_reset_tokens (email ${string} not null primary key, token ${string} not null, created_at ${time} null);
    create table failed_jobs (${id}, uuid ${by('varchar', 'uuid', 'char(36)')} not null, payload ${by('text', 'text', 'longtext')} not null,
      attempts ${by('integer', 'smallint', 'tinyint unsigned')} not null, failed_at ${time} not null default CURRENT_TIMESTAMP);
    create table roles (${id}, ${choice('level', `'low', 'high'`)} not null default 'low');
    create table role_user (role_id ${key} not null, user_id ${key} not null, primary key (role_id, user_id),
      constraint role_user_role_id_foreign foreign key (role_id) references roles (id) on delete cascade,
      constraint role_user_user_id_foreign foreign key (user_id) references users (id));
    create table teams (${id}, owner_id ${key}, seats integer not null,
      spare_seats integer generated always as (seats - 1) stored,
      constraint teams_owner_id_foreign foreign key (owner_id) references users (id) on delete set null);
    create table team_user (${id}, team_id ${key} not null, user_id ${key} not null, ${stamps},
      constraint team_user_team_id_foreign foreign key (team_id) references teams (id),
      constraint team_user_user_id_foreign foreign key (user_id) references users (id));
    insert into users (email, password) values ('ann@example.com', 'x');
    insert into password_reset_tokens values ('ann@example.com', 'y', '2024-03-01 10:00:00');
    insert into failed_jobs (uuid, payload, attempts) values ('5b1f4f0e-6f0a-4c4e-9d55-0d3c1b7a9e01', '{}', 3);
    insert into roles (level) values ('high');
    insert into role_user values (1, 1);
    insert into teams (owner_id, seats) values (1, 5);
    insert into team_user (team_id, user_id) values (1, 1);`
})

export const django = schema((by) => {
  const id = `"id" ${by('integer NOT NULL PRIMARY KEY AUTOINCREMENT', 'integer NOT NULL PRIMARY KEY GENERATED BY DEFAULT AS IDENTITY', 'integer AUTO_INCREMENT NOT NULL PRIMARY KEY')}`
  const time = by('datetime', 'timestamp with time zone', 'datetime(6)')
  const refers = (column, table, target = 'id') =>
    `FOREIGN KEY ("${column}") REFERENCES "${table}" ("${target}") ${by('DEFERRABLE INITIALLY DEFERRED', undefined, '')}`
  return `
    CREATE TABLE "auth_user" (${id}, "password" varchar(128) NOT NULL, "is_staff" bool NOT NULL,
      "username" varchar(150) NOT NULL UNIQUE, "date_joined" ${time} NOT NULL);
    ${by('', 'CREATE INDEX "auth_user_username_6821ab7c_like" ON "auth_user" ("username" varchar_pattern_ops);', '')}
    CREATE TABLE "auth_group" (${id}, "name" varchar(150) NOT NULL UNIQUE);
    CREATE TABLE "auth_user_groups" (${id}, "user_id" integer NOT NULL, "group_id" integer NOT NULL,
      ${refers('user_id', 'auth_user')}, ${refers('group_id', 'auth_group')});
    CREATE UNIQUE INDEX "auth_user_groups_user_id_group_id_94350c0c_uniq" ON "auth_user_groups" ("user_id", "group_id");
    CREATE INDEX "auth_user_groups_group_id_97559544" ON "auth_user_groups" ("group_id");
    CREATE TABLE "django_session" ("session_key" varchar(40) NOT NULL PRIMARY KEY, "expire_date" ${time} NOT NULL);
    CREATE TABLE "shop_place" (${id}, "ref" ${by('char(32)', 'uuid', 'char(32)')} NOT NULL, "rating" decimal${by('', '(3, 1)')},
      "seats" ${by('integer unsigned', 'integer', 'integer UNSIGNED')} NOT NULL CHECK ("seats" >= 0),
      "data" ${by('text CHECK ((JSON_VALID("data") OR "data" IS NULL))', 'jsonb', 'json')},
      "stay" ${by('bigint', 'interval', 'bigint')}, "logo" ${by('BLOB', 'bytea', 'longblob')});
    CREATE TABLE "shop_cafe" ("place_ptr_id" integer NOT NULL PRIMARY KEY, "owner_id" integer UNIQUE,
      ${refers('place_ptr_id', 'shop_place')}, ${refers('owner_id', 'auth_user')});
    INSERT INTO "auth_user" VALUES (1, 'pbkdf2', TRUE, 'ann', '2024-03-01 10:00:00.123456');
    INSERT INTO "auth_group" VALUES (1, 'staff');
    INSERT INTO "auth_user_groups" VALUES (1, 1, 1);
    INSERT INTO "django_session" VALUES ('abc', '2024-03-01 10:00:00');
    INSERT INTO "shop_place" VALUES (1, '5b1f4f0e6f0a4c4e9d550d3c1b7a9e01', 4.5, 12, '[1]', '3600', ${by(`X'00ff'`, `'\\x00ff'`, `X'00ff'`)});
    INSERT INTO "shop_cafe" VALUES (1, 1);`
})

export const prisma = schema((by) => {
  const id = `"id" ${by('INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT', 'SERIAL PRIMARY KEY', 'INTEGER AUTO_INCREMENT PRIMARY KEY')}`
  const text = by('TEXT', 'TEXT', 'VARCHAR(191)')
  const time = by('DATETIME', 'TIMESTAMP(3)', 'DATETIME(3)')
  const then = by('1709287200000', `'2024-03-01 10:00:00'`)
  const refers = (table, column, parent, action = 'CASCADE') =>
    `CONSTRAINT "${table}_${column}_fkey" FOREIGN KEY ("${column}") REFERENCES "${parent}" ("id") ON DELETE ${action} ON UPDATE CASCADE`
  return `
    ${by('', `CREATE TYPE "Role" AS ENUM ('USER', 'ADMIN');`, '')}
    CREATE TABLE "_prisma_migrations" ("id" VARCHAR(36) NOT NULL PRIMARY KEY, "applied_steps_count" INTEGER ${by('UNSIGNED', '', 'UNSIGNED')} NOT NULL DEFAULT 0);
    CREATE TABLE "User" ("id" ${text} NOT NULL PRIMARY KEY, "passwordHash" ${text},
      "role" ${by('TEXT', '"Role"', `ENUM('USER', 'ADMIN')`)} NOT NULL DEFAULT 'USER',
      ${by('', `"formerRoles" "Role"[] DEFAULT ARRAY[]::"Role"[], "scores" INTEGER[],`, '')}
      "createdAt" ${time} NOT NULL DEFAULT CURRENT_TIMESTAMP${by('', '', '(3)')}, "updatedAt" ${time} NOT NULL);
    CREATE TABLE "Profile" (${id}, "userId" ${text} NOT NULL, ${refers('Profile', 'userId', 'User', 'RESTRICT')});
    CREATE UNIQUE INDEX "Profile_userId_key" ON "Profile"("userId");
    CREATE TABLE "Post" (${id}, "authorId" ${text}, "price" DECIMAL${by('', '(65,30)')}, ${refers('Post', 'authorId', 'User', 'SET NULL')});
    CREATE TABLE "Category" (${id}, "parentId" INTEGER, ${refers('Category', 'parentId', 'Category')});
    CREATE TABLE "_CategoryToPost" ("A" INTEGER NOT NULL, "B" INTEGER NOT NULL,
      ${refers('_CategoryToPost', 'A', 'Category')}, ${refers('_CategoryToPost', 'B', 'Post')});
    CREATE UNIQUE INDEX "_CategoryToPost_AB_unique" ON "_CategoryToPost"("A", "B");
    CREATE INDEX "_CategoryToPost_B_index" ON "_CategoryToPost"("B");
    CREATE TABLE "_Follows" ("A" ${text} NOT NULL, "B" ${text} NOT NULL, PRIMARY KEY ("A", "B"),
      ${refers('_Follows', 'A', 'User')}, ${refers('_Follows', 'B', 'User')});
    INSERT INTO "_prisma_migrations" VALUES ('m1', 1);
    INSERT INTO "User" ("id", "updatedAt") VALUES ('ck1', ${then}), ('ck2', ${then});
    INSERT INTO "Profile" ("userId") VALUES ('ck1');
    INSERT INTO "Post" ("authorId", "price") VALUES ('ck1', 1.25);
    INSERT INTO "Category" ("parentId") VALUES (NULL);
    INSERT INTO "Category" ("parentId") VALUES (1);
    INSERT INTO "_CategoryToPost" VALUES (2, 1);
    INSERT INTO "_Follows" VALUES ('ck1', 'ck2');`
})

export const sequelize = schema((by) => {
  const uuid = by('UUID', 'UUID', 'CHAR(36) BINARY')
  const time = by('DATETIME', 'TIMESTAMP WITH TIME ZONE', 'DATETIME')
  const stamps = `"createdAt" ${time} NOT NULL, "updatedAt" ${time} NOT NULL`
  const then = `'2024-03-01 10:00:00${by('.000 +00:00', '+00', '')}'`
  const ann = `'5b1f4f0e-6f0a-4c4e-9d55-0d3c1b7a9e01'`
  const refers = (column, parent) =>
    `FOREIGN KEY ("${column}") REFERENCES "${parent}" ("id") ON DELETE CASCADE ON UPDATE CASCADE`
  return `
    ${by('', `CREATE TYPE "enum_Projects_state" AS ENUM ('open', 'won''t do');`, '')}
    CREATE TABLE "SequelizeMeta" ("name" VARCHAR(255) NOT NULL UNIQUE PRIMARY KEY);
    CREATE TABLE "Users" ("id" ${uuid} PRIMARY KEY, "apiKey" VARCHAR(255), "born" DATE, ${stamps}, "deletedAt" ${time});
    CREATE TABLE "Projects" ("id" ${by('INTEGER PRIMARY KEY AUTOINCREMENT', 'SERIAL PRIMARY KEY', 'INTEGER auto_increment PRIMARY KEY')},
      "state" ${by('TEXT', '"enum_Projects_state"', `ENUM('open', 'won''t do')`)} DEFAULT 'open', "weight" FLOAT DEFAULT '1.5',
      ${stamps}, "UserId" ${uuid}, ${refers('UserId', 'Users')});
    CREATE TABLE "UserProjects" (${stamps}, "UserId" ${uuid} NOT NULL, "ProjectId" INTEGER NOT NULL,
      PRIMARY KEY ("UserId", "ProjectId"), ${refers('UserId', 'Users')}, ${refers('ProjectId', 'Projects')});
    INSERT INTO "SequelizeMeta" VALUES ('1-create.js');
    INSERT INTO "Users" VALUES (${ann}, 'k', '1990-01-31', ${then}, ${then}, NULL);
    INSERT INTO "Projects" ("createdAt", "updatedAt", "UserId") VALUES (${then}, ${then}, ${ann});
    INSERT INTO "UserProjects" VALUES (${then}, ${then}, ${ann}, 1);`
})
