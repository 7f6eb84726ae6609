import { users } from '../factories.js'
import { Post } from '../models/post.js'

const POSTS = [
  [
    'Going live',
    'deployment',
    'Set DATABASE_URL to move to PostgreSQL or MySQL, and REDIS_URL to run many instances.',
  ],
  [
    'Testing the blog',
    'testing',
    'npm test boots the whole application on a database in memory, with a fake mailer.',
  ],
  [
    'Changing a model',
    'models, tour',
    'Add a column in src/models, and myelin db:diff writes the migration for you.',
  ],
  [
    'Checking input',
    'forms, tour',
    'A file in config/requests gives a form its rules, its types and its API docs.',
  ],
  [
    'Adding a page',
    'views, tour',
    'Add a route to config/routes.yaml, an action to a controller, and a view.',
  ],
  [
    'Your blog is running',
    'tour',
    'Sign up and write a post. With npm run dev, each change shows as you save it.',
  ],
]

export default async function () {
  const author = await users.create({ name: 'Myelin', email: 'myelin@example.com' })
  for (const [title, tags, body] of POSTS)
    await Post.fromArray({ author }).write({ title, body, tags })
}
