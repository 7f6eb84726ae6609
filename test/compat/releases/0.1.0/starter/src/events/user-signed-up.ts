export class UserSignedUp {
  constructor(
    readonly name: string,
    readonly email: string,
  ) {}
}
