// What dto adds to other plugins. Each is imported late, so that DTOs alone load no HTTP library.
import type { Container } from 'inversify'
import { DtoCatalog } from './catalog/dto-catalog.js'

export async function bindTypesCommand(container: Container): Promise<void> {
  const { Command } = await import('../cli/index.js')
  const { TypesCommand } = await import('./commands/types.js')
  container.bind(Command).toConstantValue(new TypesCommand())
}

export async function bindRequestValidator(container: Container): Promise<void> {
  const { RequestValidator } = await import('../routing/index.js')
  const { DtoRequestValidator } = await import('./requests/validator.js')
  container
    .bind(RequestValidator)
    .toResolvedValue((catalog: DtoCatalog) => new DtoRequestValidator(catalog), [DtoCatalog])
}
